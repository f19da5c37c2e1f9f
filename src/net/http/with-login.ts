import { BASIC_CHALLENGE, type Logins } from '../login/logins.js';
import type { HttpRoute } from './front-end.js';

/** The route, for any user who logs in by HTTP Basic authentication, and for everyone while no user exists. */
export function withLogin(logins: Logins, route: HttpRoute): HttpRoute {
  return async (request) => {
    if ((await logins.checkHttp(request)) !== null) return route(request);
    return { status: 401, body: 'give a user name and a password', headers: { 'WWW-Authenticate': BASIC_CHALLENGE } };
  };
}

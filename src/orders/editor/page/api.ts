export class ApiError extends Error {
  constructor(
    /** 0 if the server could not be reached. */
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Fires `ended` when the server no longer knows this session. */
export const sessionEvents = new EventTarget();

export async function api<Reply>(method: string, path: string, body?: object): Promise<Reply> {
  const request = body && { headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(`api/${path}`, { method, ...request }).catch(() => {
    throw new ApiError(0, 'The server cannot be reached. Your changes are still here.');
  });
  const reply = await response.json().catch(() => ({ error: `the server answered ${response.status}` }));
  if (response.ok) return reply;
  if (response.status === 401 && path !== 'session') sessionEvents.dispatchEvent(new Event('ended'));
  const message = String(reply.error);
  throw new ApiError(response.status, message.charAt(0).toUpperCase() + message.slice(1));
}

export function pipelinePath(name: string): string {
  return `pipelines/${encodeURIComponent(name)}`;
}

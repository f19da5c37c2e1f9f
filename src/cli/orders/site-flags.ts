import type { Option } from 'commander';
import type { AddressFlags } from '../address.js';
import { addressFlags, flag } from '../flags.js';

export interface SiteFlags extends AddressFlags {
  readonly site?: string;
}

/** Where the server is, and the site's settings. */
export function siteFlags(): Option[] {
  return [...addressFlags(), flag('--site <file>', "the site's settings, as JSON")];
}

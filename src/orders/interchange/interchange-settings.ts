import { resolve } from 'node:path';
import type { SiteSettings } from '../context/site-settings.js';
import { Dictionary } from '../model/dictionary.js';
import { OrderError } from '../order-error.js';

export interface Party {
  readonly id: string;
  /** Private keys for this site, and public ones for a partner. */
  keyFile(): string;
}

export interface Partner extends Party {
  readonly url: string;
  readonly mail: string;
}

const ID = /^[\w.@-]{1,64}$/;

/** The site's section `interchange`. An id matches in any letter case, and is given in lower case. */
export class InterchangeSettings {
  private readonly section: Dictionary;

  constructor(private readonly site: SiteSettings) {
    this.section = site.section('interchange');
  }

  get self(): Party {
    return this.party(this.section.text('id'), this.section, 'interchange');
  }

  get partnerIds(): string[] {
    const partners = this.section.get('partners');
    return partners instanceof Dictionary ? partners.keys() : [];
  }

  findPartner(id: string): Partner | undefined {
    const partners = this.section.get('partners');
    const values = partners instanceof Dictionary ? partners.get(id) : null;
    if (!(values instanceof Dictionary)) return undefined;
    return {
      ...this.party(id, values, `interchange.partners.${id}`),
      url: values.text('url'),
      mail: values.text('mail'),
    };
  }

  /** The empty id stands for the only partner. */
  partner(id: string): Partner {
    const { partnerIds } = this;
    const partner = this.findPartner(id === '' && partnerIds.length === 1 ? partnerIds[0] : id);
    if (partner) return partner;
    const problem = id === '' ? 'no partner is named' : `there is no partner ${id}`;
    throw new OrderError(`${problem} (the site setting interchange.partners has ${partnerIds.join(', ') || 'none'})`);
  }

  private party(id: string, values: Dictionary, path: string): Party {
    if (!ID.test(id)) throw new OrderError(`the site setting ${path} needs an id of 1 to 64 letters, digits and _.@-`);
    const keyFile = (): string => {
      if (values.text('keys') === '') throw new OrderError(`the site setting ${path}.keys must name a key file`);
      return resolve(this.site.folder, values.text('keys'));
    };
    return { id: id.toLowerCase(), keyFile };
  }
}

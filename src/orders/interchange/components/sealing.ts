import { defineComponent, SUCCESS } from '../../components/component.js';
import { InterchangeSettings } from '../interchange-settings.js';
import { KEY, refuse, required } from '../transport-keys.js';
import { INTERCHANGE_STAGE } from './stages.js';

export const signMessage = defineComponent({
  name: 'SignMessage',
  description: "Signs the message with this site's private key.",
  stages: [INTERCHANGE_STAGE.sign],
  reads: [KEY.data],
  writes: [KEY.data],
  async execute(order, { site }) {
    const { sign } = await import('../seal.js');
    order.set(KEY.data, await sign(required(order, KEY.data), new InterchangeSettings(site).self));
    return SUCCESS;
  },
});

export const encryptMessage = defineComponent({
  name: 'EncryptMessage',
  description: "Encrypts the message with the partner's public key.",
  stages: [INTERCHANGE_STAGE.encrypt],
  reads: [KEY.data, KEY.partner],
  writes: [KEY.data],
  async execute(order, { site }) {
    const { encrypt } = await import('../seal.js');
    const partner = new InterchangeSettings(site).partner(required(order, KEY.partner));
    order.set(KEY.data, await encrypt(required(order, KEY.data), partner));
    return SUCCESS;
  },
});

export const decryptMessage = defineComponent({
  name: 'DecryptMessage',
  description: "Decrypts the message with this site's private key, and refuses one that was changed.",
  stages: [INTERCHANGE_STAGE.decrypt],
  reads: [KEY.data],
  writes: [KEY.data],
  async execute(order, { site }) {
    const { decrypt } = await import('../seal.js');
    const text = await decrypt(order.text(KEY.data), new InterchangeSettings(site).self);
    if (text === undefined) throw refuse(order, 'unreadable', 'it was changed, or was not encrypted for this site');
    order.set(KEY.data, text);
    return SUCCESS;
  },
});

export const verifySignature = defineComponent({
  name: 'VerifySignature',
  description: 'Refuses a message that no partner signed, or that was changed since.',
  stages: [INTERCHANGE_STAGE.verify],
  reads: [KEY.data],
  writes: [KEY.data, KEY.signer],
  async execute(order, { site }) {
    const { claimedSigner, verify } = await import('../seal.js');
    const signed = order.text(KEY.data);
    const partner = new InterchangeSettings(site).findPartner(claimedSigner(signed) ?? '');
    const text = partner && (await verify(signed, partner));
    if (!partner || text === undefined) throw refuse(order, 'untrusted', 'it has no valid signature of a partner');
    order.set(KEY.data, text).set(KEY.signer, partner.id);
    return SUCCESS;
  },
});

import type { ComponentType } from '../components/component.js';
import { auditMessage } from './components/audit-message.js';
import { addHeader, openHeader } from './components/headers.js';
import { makeDocument, readDocument } from './components/mapping.js';
import { decryptMessage, encryptMessage, signMessage, verifySignature } from './components/sealing.js';
import { sendMessage } from './components/send-message.js';

export const INTERCHANGE_COMPONENTS: readonly ComponentType[] = [
  makeDocument,
  addHeader,
  signMessage,
  encryptMessage,
  auditMessage,
  sendMessage,
  decryptMessage,
  verifySignature,
  openHeader,
  readDocument,
];

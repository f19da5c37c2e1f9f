/** The stages of the pipelines transmit and receive. */
export const INTERCHANGE_STAGE = {
  map: 'Map',
  header: 'Header',
  sign: 'Sign',
  encrypt: 'Encrypt',
  audit: 'Audit',
  transport: 'Transport',
  decrypt: 'Decrypt',
  verify: 'Verify',
  application: 'Application',
} as const;

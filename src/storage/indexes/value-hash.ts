// Hash indexes use the hash that places rows in buckets, with a seed of their own.
export { valueHasher } from '../../sql/hashing/value-hash.js';

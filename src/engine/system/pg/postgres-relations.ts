import type { SystemTable } from '../../catalog/relation.js';
import { OBJECT_VIEWS } from './information-schema/object-views.js';
import { RULE_VIEWS } from './information-schema/rule-views.js';
import { ABSENT_RELATIONS } from './pg-catalog/absent-relations.js';
import { CLASS_RELATIONS } from './pg-catalog/class-relations.js';
import { RULE_RELATIONS } from './pg-catalog/rule-relations.js';
import { SERVER_RELATIONS } from './pg-catalog/server-relations.js';
import { TYPE_RELATIONS } from './pg-catalog/type-relations.js';

/** All of `pg_catalog` and `information_schema`. */
export const POSTGRES_RELATIONS: readonly SystemTable[] = [
  ...CLASS_RELATIONS,
  ...RULE_RELATIONS,
  ...TYPE_RELATIONS,
  ...SERVER_RELATIONS,
  ...ABSENT_RELATIONS,
  ...OBJECT_VIEWS,
  ...RULE_VIEWS,
];

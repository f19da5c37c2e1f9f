// The anomalies that Martin Kleppmann's Hermitage project tests for, under Adya's names, with PostgreSQL's outcomes.
//
// Each runs on a table `stock (id, qty)` that holds 1:100 and 2:200. A step is a transaction, a statement and its
// outcome: rows as "id:qty", a count of rows written, or a SQLSTATE. An outcome of two parts gives READ COMMITTED's,
// then REPEATABLE READ's. WAITS says that the statement blocks, and RESUMES stands for it once it is let go.

export const WAITS = Symbol('waits');
export const RESUMES = Symbol('resumes');

const read = (condition = 'true') => `SELECT id, qty FROM stock WHERE ${condition} ORDER BY id`;
const set = (id, qty) => `UPDATE stock SET qty = ${qty} WHERE id = ${id}`;
const add = (id, qty) => `INSERT INTO stock VALUES (${id}, ${qty})`;

const BOTH = ['READ COMMITTED', 'REPEATABLE READ'];
const SNAPSHOT = ['REPEATABLE READ'];

export const ANOMALIES = [
  {
    name: 'G0, write cycles',
    preventedAt: BOTH,
    steps: [
      ['A', set(1, 101), 1],
      ['B', set(1, 102), WAITS],
      ['A', set(2, 201), 1],
      ['A', 'COMMIT'],
      ['B', RESUMES, [1, '40001']],
      ['B', set(2, 202), [1, '25P02']],
      ['B', 'COMMIT'],
    ],
    final: ['1:102 2:202', '1:101 2:201'],
  },
  {
    name: 'G1a, aborted reads',
    preventedAt: BOTH,
    steps: [
      ['A', set(1, 101), 1],
      ['B', read(), '1:100 2:200'],
      ['A', 'ROLLBACK'],
      ['B', read(), '1:100 2:200'],
      ['B', 'COMMIT'],
    ],
    final: '1:100 2:200',
  },
  {
    name: 'G1b, intermediate reads',
    preventedAt: BOTH,
    steps: [
      ['A', set(1, 101), 1],
      ['B', read(), '1:100 2:200'],
      ['A', set(1, 102), 1],
      ['A', 'COMMIT'],
      ['B', read(), ['1:102 2:200', '1:100 2:200']],
      ['B', 'COMMIT'],
    ],
    final: '1:102 2:200',
  },
  {
    name: 'G1c, circular information flow',
    preventedAt: BOTH,
    steps: [
      ['A', set(1, 101), 1],
      ['B', set(2, 202), 1],
      ['A', read('id = 2'), '2:200'],
      ['B', read('id = 1'), '1:100'],
      ['A', 'COMMIT'],
      ['B', 'COMMIT'],
    ],
    final: '1:101 2:202',
  },
  {
    name: 'OTV, observed transaction vanishes',
    preventedAt: BOTH,
    steps: [
      ['A', set(1, 101), 1],
      ['A', set(2, 201), 1],
      ['B', set(1, 102), WAITS],
      ['A', 'COMMIT'],
      ['B', RESUMES, [1, '40001']],
      ['C', read('id = 1'), '1:101'],
      ['B', set(2, 202), [1, '25P02']],
      ['C', read('id = 2'), '2:201'],
      ['B', 'COMMIT'],
      ['C', read(), ['1:102 2:202', '1:101 2:201']],
      ['C', 'COMMIT'],
    ],
    final: ['1:102 2:202', '1:101 2:201'],
  },
  {
    name: 'PMP, predicate-many-preceders',
    preventedAt: SNAPSHOT,
    steps: [
      ['A', read('qty = 300'), ''],
      ['B', add(3, 300), 1],
      ['B', 'COMMIT'],
      ['A', read('qty > 250'), ['3:300', '']],
      ['A', 'COMMIT'],
    ],
    final: '1:100 2:200 3:300',
  },
  {
    name: 'PMP with a write predicate',
    preventedAt: SNAPSHOT,
    steps: [
      ['A', 'UPDATE stock SET qty = qty * 2', 2],
      ['B', 'DELETE FROM stock WHERE qty = 200', WAITS],
      ['A', 'COMMIT'],
      ['B', RESUMES, [0, '40001']],
      ['B', read('qty = 200'), ['1:200', '25P02']],
      ['B', 'COMMIT'],
    ],
    final: '1:200 2:400',
  },
  {
    name: 'P4, lost update',
    preventedAt: SNAPSHOT,
    steps: [
      ['A', read('id = 1'), '1:100'],
      ['B', read('id = 1'), '1:100'],
      ['A', set(1, 101), 1],
      ['B', set(1, 105), WAITS],
      ['A', 'COMMIT'],
      ['B', RESUMES, [1, '40001']],
      ['B', 'COMMIT'],
    ],
    final: ['1:105 2:200', '1:101 2:200'],
  },
  {
    name: 'P4 with the sum inside the UPDATE',
    preventedAt: BOTH,
    steps: [
      ['A', set(1, 'qty + 1'), 1],
      ['B', set(1, 'qty + 5'), WAITS],
      ['A', 'COMMIT'],
      ['B', RESUMES, [1, '40001']],
      ['B', 'COMMIT'],
    ],
    final: ['1:106 2:200', '1:101 2:200'],
  },
  {
    name: 'P4 after SELECT FOR UPDATE',
    preventedAt: BOTH,
    steps: [
      ['A', `${read('id = 1')} FOR UPDATE`, '1:100'],
      ['B', `${read('id = 1')} FOR UPDATE`, WAITS],
      ['A', set(1, 101), 1],
      ['A', 'COMMIT'],
      ['B', RESUMES, ['1:101', '40001']],
      ['B', 'COMMIT'],
    ],
    final: '1:101 2:200',
  },
  {
    name: 'G-single, read skew',
    preventedAt: SNAPSHOT,
    steps: [
      ['A', read('id = 1'), '1:100'],
      ['B', set(1, 150), 1],
      ['B', set(2, 150), 1],
      ['B', 'COMMIT'],
      ['A', read('id = 2'), ['2:150', '2:200']],
      ['A', 'COMMIT'],
    ],
    final: '1:150 2:150',
  },
  {
    name: 'G-single with predicates',
    preventedAt: SNAPSHOT,
    steps: [
      ['A', read('qty >= 100'), '1:100 2:200'],
      ['B', 'UPDATE stock SET qty = 50 WHERE qty = 100', 1],
      ['B', 'COMMIT'],
      ['A', read('qty < 100'), ['1:50', '']],
      ['A', 'COMMIT'],
    ],
    final: '1:50 2:200',
  },
  {
    name: 'G-single with a write predicate',
    preventedAt: SNAPSHOT,
    steps: [
      ['A', read('id = 1'), '1:100'],
      ['B', set(1, 150), 1],
      ['B', set(2, 150), 1],
      ['B', 'COMMIT'],
      ['A', 'DELETE FROM stock WHERE qty = 200', [0, '40001']],
      ['A', 'COMMIT'],
    ],
    final: '1:150 2:150',
  },
  {
    name: 'G2-item, write skew',
    preventedAt: [],
    steps: [
      ['A', read('id IN (1, 2)'), '1:100 2:200'],
      ['B', read('id IN (1, 2)'), '1:100 2:200'],
      ['A', set(1, 0), 1],
      ['B', set(2, 0), 1],
      ['A', 'COMMIT'],
      ['B', 'COMMIT'],
    ],
    final: '1:0 2:0',
  },
  {
    name: 'G2, anti-dependency cycles',
    preventedAt: [],
    steps: [
      ['A', read('qty > 250'), ''],
      ['B', read('qty > 250'), ''],
      ['A', add(3, 300), 1],
      ['B', add(4, 400), 1],
      ['A', 'COMMIT'],
      ['B', 'COMMIT'],
    ],
    final: '1:100 2:200 3:300 4:400',
  },
  {
    name: 'G2 seen by a read-only transaction',
    preventedAt: [],
    steps: [
      ['A', read(), '1:100 2:200'],
      ['B', set(2, 'qty + 5'), 1],
      ['B', 'COMMIT'],
      ['C', read(), '1:100 2:205'],
      ['C', 'COMMIT'],
      ['A', set(1, 0), 1],
      ['A', 'COMMIT'],
    ],
    final: '1:0 2:205',
  },
];

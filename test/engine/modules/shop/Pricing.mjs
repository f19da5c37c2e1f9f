export function withTax(cents, percent) {
  return cents === null ? null : Math.round(cents * (1 + percent / 100));
}

export function broken() {
  throw new Error('no price list');
}

export async function late() {
  return 1;
}

export async function restock(item, amount, { query, notice }) {
  try {
    await query('INSERT INTO stock VALUES (:item, :amount)', { item, amount });
  } catch (error) {
    notice(`known item, ${error.code}`);
    await query('UPDATE stock SET amount = amount + ? WHERE item = ?', [amount, item]);
  }
  const [{ total }] = (await query('SELECT amount AS total FROM stock WHERE item = ?', [item])).rows;
  if (total > 100) throw Object.assign(new Error('the shelf is full'), { code: 'P0001' });
  return { total };
}

export async function commit({ query }) {
  await query('COMMIT');
}

/** As a Java class has static methods. */
export default { initial: (text) => text[0] };

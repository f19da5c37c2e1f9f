/** The queries of the stock components. A site overrides them by name, to read tables of its own. */
export const STOCK_QUERIES: Readonly<Record<string, string>> = {
  product_info: 'SELECT * FROM orders.products WHERE sku = ?',
  shopper_info: 'SELECT * FROM orders.shoppers WHERE shopper_id = ?',
  stock_level: 'SELECT quantity FROM orders.stock WHERE sku = ?',
  reduce_stock: 'UPDATE orders.stock SET quantity = quantity - :quantity WHERE sku = :sku AND quantity >= :quantity',
};

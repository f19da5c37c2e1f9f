import type { Variant } from '../values/variant.js';
import { type DictionaryMethod, ScriptDictionary } from './dictionary.js';
import { ScriptList } from './list.js';

const LISTS = new Set(['items', '_basket_errors', '_purchase_errors']);

/** `Commerce.OrderForm`: a dictionary whose lists of items and errors are made when first asked for. */
export class ScriptOrderForm extends ScriptDictionary {
  override readonly typeName = 'OrderForm';

  protected override valueAt(key: string): Variant {
    if (LISTS.has(key.toLowerCase()) && !this.has(key)) this.store(key, new ScriptList());
    return super.valueAt(key);
  }

  protected override method(name: string, hasArguments: boolean): DictionaryMethod | undefined {
    if (name === 'clearitems') return () => void this.store('items', new ScriptList());
    if (name !== 'additem') return super.method(name, hasArguments);
    return ([sku, quantity, placedPrice]) => {
      const item = new ScriptDictionary();
      item.store('SKU', sku);
      item.store('Quantity', quantity);
      if (placedPrice !== undefined) item.store('placed_price', placedPrice);
      const items = this.valueAt('items');
      if (items instanceof ScriptList) items.values.push(item);
      else this.store('items', new ScriptList([item]));
      return item;
    };
  }
}

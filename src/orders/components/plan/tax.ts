import { allocate, centsAt, percentOf } from '../../model/money.js';
import { defineComponent, SUCCESS } from '../component.js';
import { listAllows } from '../name-list.js';
import { STAGE } from '../stage-names.js';

interface Rate {
  country: string;
  state: string;
  percent: number;
  onShipping: boolean;
  included: boolean;
}

const NO_TAX: Rate = { country: '', state: '', percent: 0, onShipping: false, included: false };
const SPELLINGS = 'Its spellings, separated by commas. Empty for any.';

export const tax = defineComponent<{ rates: Rate[] }>({
  name: 'Tax',
  description:
    'Taxes the goods at the first rate that matches where they go. It rounds once, and shares among the lines.',
  stages: [STAGE.tax],
  schema: [
    {
      name: 'rates',
      label: 'Rates',
      kind: 'table',
      default: [],
      columns: [
        { name: 'country', label: 'Country', help: SPELLINGS, kind: 'text', default: '' },
        { name: 'state', label: 'State', help: SPELLINGS, kind: 'text', default: '' },
        { name: 'percent', label: 'Percent', kind: 'percent', default: 0 },
        { name: 'onShipping', label: 'Also on shipping', kind: 'boolean', default: false },
        { name: 'included', label: 'Included in prices', kind: 'boolean', default: false },
      ],
    },
  ],
  reads: ({ rates }) => [
    'ship_to_country?',
    'ship_to_state?',
    'item._oadjust_adjustedprice',
    ...(rates.some(({ onShipping }) => onShipping) ? ['_shipping_total'] : []),
  ],
  writes: ['_tax_total', '_tax_included', '_tax_needs', 'item._tax_total', 'item._tax_included'],
  execute(order) {
    const [toCountry, toState] = ['ship_to_country', 'ship_to_state'].map((key) => plain(order.text(key)));
    const inCountry = this.config.rates.filter(({ country }) => listAllows(plain(country), toCountry));
    const { percent, onShipping, included } =
      inCountry.find(({ state }) => listAllows(plain(state), toState)) ?? NO_TAX;
    // A basket is priced before it has an address. A purchase must not escape tax that way.
    if (toCountry === '' && this.config.rates.some(({ country }) => country))
      order.set('_tax_needs', 'ship_to_country');
    else if (toState === '' && inCountry.some(({ state }) => state)) order.set('_tax_needs', 'ship_to_state');
    else order.delete('_tax_needs');

    const { items } = order;
    const amounts = items.map((item) => centsAt(item, '_oadjust_adjustedprice'));
    amounts.push(onShipping ? centsAt(order, '_shipping_total') : 0);
    const taxable = amounts.reduce((sum, amount) => sum + amount);
    const total = included ? allocate(taxable, [Math.round(percent * 1e6), 100e6])[0] : percentOf(taxable, percent);
    const shares = [...allocate(total, amounts).slice(0, -1), total];
    for (const [index, target] of [...items, order].entries()) {
      target.set('_tax_total', included ? 0 : shares[index]).set('_tax_included', included ? shares[index] : 0);
    }
    return SUCCESS;
  },
});

/** `U.S.A.` is `USA`, and full-width letters are ordinary ones. */
function plain(place: string): string {
  return place.normalize('NFKC').replaceAll('.', '').replace(/ +/g, ' ').trim();
}

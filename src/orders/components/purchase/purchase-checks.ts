import { centsAt } from '../../model/money.js';
import { OrderError } from '../../order-error.js';
import { CARD_TYPES, type Card, type CardType, cardOf, hasValidChecksum } from '../../payment/card.js';
import { defineComponent, SUCCESS, WARNING } from '../component.js';
import { splitNames } from '../name-list.js';
import { STAGE } from '../stage-names.js';

const MAX_YEARS_AHEAD = 100;

export const checkCard = defineComponent<{ types: string }>({
  name: 'CheckCard',
  description: "Checks the card's type, checksum and expiry. A missing cc_type is taken from the number.",
  stages: [STAGE.purchaseCheck],
  schema: [
    {
      name: 'types',
      label: 'Accepted cards',
      help: `Any of ${CARD_TYPES.map(({ name }) => name).join(', ')}.`,
      kind: 'text',
      default: 'Visa, MasterCard, American Express, Discover',
      required: true,
    },
  ],
  reads: ['cc_type?', '_cc_number', '_cc_expmonth', '_cc_expyear'],
  writes: ['cc_type'],
  contextReads: ['MessageManager'],
  validate: ({ types }) => void acceptedTypes(types),
  execute(order, context) {
    const card = cardOf(order);
    const accepted = acceptedTypes(this.config.types);
    const type = accepted.find(({ spellings, numbers }) =>
      card.type ? spellings.test(card.type) : numbers.test(card.number),
    );
    const problems = [numberProblem(card, type), expiryProblem(card, context.now)].filter((key) => key !== undefined);
    const fields = { type: type?.name ?? '', types: accepted.map(({ name }) => name).join(', ') };
    for (const key of problems) order.purchaseErrors.add(context.message(key, fields));
    if (type) order.set('cc_type', type.name);
    return problems.length === 0 ? SUCCESS : WARNING;
  },
});

export const verifyTotal = defineComponent({
  name: 'VerifyTotal',
  description: 'Warns if the tax still needs an address, or if the total is not the _verify_total that was agreed.',
  stages: [STAGE.purchaseCheck],
  reads: ['_total_total', '_verify_total?', '_tax_needs?'],
  contextReads: ['MessageManager', 'DataFunctions'],
  execute(order, context) {
    if (order.text('_tax_needs') !== '') {
      order.purchaseErrors.add(context.message('pur_missingvalue', { key: order.text('_tax_needs') }));
      return WARNING;
    }
    const total = centsAt(order, '_total_total');
    if (centsAt(order, '_verify_total', total) === total) return SUCCESS;
    order.purchaseErrors.add(context.message('pur_badverify', { total: context.data.money(total) }));
    return WARNING;
  },
});

function acceptedTypes(names: string): CardType[] {
  return splitNames(names).map((name) => {
    const type = CARD_TYPES.find(({ spellings }) => spellings.test(name));
    if (type === undefined) throw new OrderError(`${name} is not a known type of card`);
    return type;
  });
}

function numberProblem({ number }: Card, type: CardType | undefined): string | undefined {
  if (number === '') return 'val_noccnumber';
  if (!hasValidChecksum(number)) return 'val_badccnumber';
  if (type === undefined) return 'val_badcctype';
  return type.numbers.test(number) ? undefined : 'val_ccmismatch';
}

/** A card is good to the end of its month. */
function expiryProblem({ expiryMonth, expiryYear }: Card, now: Date): string | undefined {
  const isDate = expiryMonth >= 1 && expiryMonth <= 12 && expiryYear <= now.getUTCFullYear() + MAX_YEARS_AHEAD;
  if (!isDate) return 'val_badccexpiry';
  return Date.UTC(expiryYear, expiryMonth) > now.getTime() ? undefined : 'val_ccexpired';
}

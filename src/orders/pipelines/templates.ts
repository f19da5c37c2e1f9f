import type { ErrorLevel } from '../components/component.js';
import { STAGE } from '../components/stage-names.js';
import { INTERCHANGE_STAGE } from '../interchange/components/stages.js';
import type { JsonObject } from '../model/dictionary.js';
import type { PipelineDefinition, StageDefinition } from './pipeline-definition.js';

function stage(name: string, tolerance: ErrorLevel, components: Readonly<Record<string, JsonObject>>): StageDefinition {
  return {
    name,
    tolerance,
    components: Object.entries(components).map(([component, config]) => ({ component, config })),
  };
}

/** What a new pipeline starts from, by name. */
export const TEMPLATES: Readonly<Record<string, PipelineDefinition>> = {
  empty: { transacted: false, stages: [] },
  product: {
    description: 'Prices products for display.',
    transacted: false,
    stages: [
      stage(STAGE.productInfo, 2, { ProductInfo: {} }),
      stage(STAGE.shopper, 2, { ShopperInfo: {} }),
      stage(STAGE.itemPrice, 2, { ItemPrice: {} }),
      stage(STAGE.itemAdjust, 2, { SalePrice: {} }),
      stage(STAGE.inventory, 2, { CheckInventory: { warn: false } }),
    ],
  },
  plan: {
    description: 'Prices a basket.',
    transacted: false,
    stages: [
      stage(STAGE.productInfo, 2, { ProductInfo: {} }),
      stage(STAGE.merchant, 2, { MerchantInfo: {} }),
      stage(STAGE.shopper, 2, { ShopperInfo: {} }),
      stage(STAGE.orderInitialization, 2, { InitializeOrder: {} }),
      stage(STAGE.orderCheck, 2, { CheckOrder: {} }),
      stage(STAGE.itemPrice, 2, { ItemPrice: {} }),
      stage(STAGE.itemAdjust, 2, { SalePrice: {} }),
      stage(STAGE.orderAdjust, 2, { LinePrices: {} }),
      stage(STAGE.subtotal, 2, { Subtotal: {} }),
      stage(STAGE.shipping, 2, { FixedShipping: {}, RequireShipping: {} }),
      stage(STAGE.handling, 2, { Handling: {} }),
      stage(STAGE.tax, 2, { Tax: {} }),
      stage(STAGE.total, 2, { Total: {} }),
      stage(STAGE.inventory, 2, { CheckInventory: {} }),
    ],
  },
  purchase: {
    description: 'Prices an order again, takes payment and accepts it.',
    transacted: true,
    runFirst: 'plan',
    stages: [
      stage(STAGE.purchaseCheck, 1, { RequireValues: {}, VerifyTotal: {}, CheckCard: {} }),
      stage(STAGE.payment, 1, { FaithPayment: {} }),
      stage(STAGE.accept, 1, { SaveOrder: {}, ReduceStock: {}, SendReceipt: {} }),
    ],
  },
  transmit: {
    description: 'Sends an order to a partner, signed and encrypted.',
    // The audit must keep a message whose delivery is in doubt.
    transacted: false,
    stages: [
      stage(INTERCHANGE_STAGE.map, 1, { MakeDocument: {} }),
      stage(INTERCHANGE_STAGE.header, 1, { AddHeader: {} }),
      stage(INTERCHANGE_STAGE.sign, 1, { SignMessage: {} }),
      stage(INTERCHANGE_STAGE.encrypt, 1, { EncryptMessage: {} }),
      stage(INTERCHANGE_STAGE.audit, 1, { AuditMessage: {} }),
      stage(INTERCHANGE_STAGE.transport, 1, { SendMessage: {} }),
    ],
  },
  receive: {
    description: "Checks a partner's message, and maps it to an order.",
    transacted: true,
    inputs: ['_working_data'],
    stages: [
      stage(INTERCHANGE_STAGE.decrypt, 1, { DecryptMessage: {} }),
      stage(INTERCHANGE_STAGE.verify, 1, { VerifySignature: {} }),
      stage(INTERCHANGE_STAGE.header, 1, { OpenHeader: {} }),
      stage(INTERCHANGE_STAGE.audit, 1, { AuditMessage: {} }),
      stage(INTERCHANGE_STAGE.map, 1, { ReadDocument: {} }),
      stage(INTERCHANGE_STAGE.application, 1, {}),
    ],
  },
};

/** Settings that reach each way of answering a list, by a name for a test's title. */
export const PLANS = {
  'the plan that the engine picks': {},
  'the sparse plan': { plan: 'sparse' },
  'the dense plan': { plan: 'dense' },
  'no cache': { cacheBytes: 0 },
};

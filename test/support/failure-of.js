/** The error that a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    (value) => {
      throw new Error(`expected a failure, but got ${JSON.stringify(value)}`);
    },
    (error) => error,
  );
}

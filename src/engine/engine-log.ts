type LogMethod = (fields: object, message: string) => void;

export interface EngineLog {
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
}

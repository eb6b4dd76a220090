/** What an operator can tune below the HTTP layer. */
export interface EngineSettings {
  /** Connections in the pool. */
  readonly poolSize: number;
  /** Unless this says otherwise, statements are prepared on a direct connection, and not through a pooler. */
  readonly preparedStatements?: boolean;
  /** How long a statement or a transaction waits for a connection. */
  readonly maxPoolWaitMs: number;
  /** How long a statement of a client's request may run. */
  readonly maxStatementMs: number;
  /** Streaming replicas to read from. */
  readonly replicaUrls: readonly string[];
  /** The most that visibility sets may hold. With 0, every read is answered by SQL. */
  readonly cacheBytes: number;
  readonly maxRulesPerObject: number;
  readonly maxCriteriaRulesPerObject: number;
  /** Records in one write call. */
  readonly maxBatchSize: number;
  /** Records that a job handles in one transaction. */
  readonly jobBatchSize: number;
  /** The Username that owns what guests create. */
  readonly guestRecordOwner: string;
  /** Forces one way of picking a page from a visibility set. Tests use it to reach each at any size. */
  readonly plan?: 'sparse' | 'dense';
}

export const DEFAULT_ENGINE_SETTINGS: EngineSettings = {
  poolSize: 10,
  maxPoolWaitMs: 20_000,
  maxStatementMs: 30_000,
  replicaUrls: [],
  cacheBytes: 256 * 1024 * 1024,
  maxRulesPerObject: 300,
  maxCriteriaRulesPerObject: 50,
  maxBatchSize: 2000,
  jobBatchSize: 5000,
  guestRecordOwner: 'admin',
};

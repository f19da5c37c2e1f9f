/** Metrics that are columns of a system table, so that Prometheus and SQL cannot disagree. */
export interface MetricQuery {
  readonly from: string;
  /** The column for each label. */
  readonly labels: Readonly<Record<string, string>>;
  /** A name that ends in `_total` is a counter, and any other a gauge. */
  readonly metrics: readonly (readonly [name: string, expression: string, help: string])[];
}

export const METRIC_QUERIES: readonly MetricQuery[] = [
  {
    from: "sys.connections WHERE protocol <> 'internal'",
    labels: {},
    metrics: [
      ['gridd_connections', 'count(*)', "Clients' open connections"],
      ['gridd_connections_waiting', "count(*) FILTER (WHERE state = 'waiting')", 'Connections that wait for a lock'],
      ['gridd_open_transactions', 'count(transaction_id)', "Clients' open transactions"],
    ],
  },
  {
    from: 'sys.member_table_stats WHERE is_self',
    labels: { schema: 'schema_name', table: 'table_name' },
    metrics: [
      ['gridd_table_rows', 'row_count', 'Rows in the table'],
      ['gridd_table_rows_in_memory', 'rows_in_memory', 'Rows in memory'],
      ['gridd_table_rows_on_disk', 'rows_on_disk', 'Rows that are only on disk'],
      ['gridd_table_memory_bytes', 'memory_bytes', 'Memory of rows and indexes'],
      ['gridd_table_evictions_total', 'evictions', 'Rows evicted'],
      ['gridd_table_expirations_total', 'expirations', 'Rows expired'],
      ['gridd_table_key_reads_total', 'key_reads', 'Look-ups by primary key'],
      ['gridd_table_memory_hits_total', 'memory_hits', 'Look-ups by primary key that found their row in memory'],
    ],
  },
  {
    from: 'sys.asynceventlisteners',
    labels: { listener: 'name' },
    metrics: [
      ['gridd_listener_started', "state <> 'stopped'", '1 unless the listener is stopped'],
      ['gridd_listener_queued_events', 'queued_events', 'Events that wait for delivery'],
      ['gridd_listener_queued_bytes', 'queued_bytes', 'The size of those events'],
      ['gridd_listener_lag_seconds', 'CAST(lag_ms AS DOUBLE) / 1000', 'The age of the oldest queued event'],
      ['gridd_listener_delivered_events_total', 'delivered_events', 'Events delivered'],
      ['gridd_listener_failures', 'failures', 'Failures since the last delivery'],
    ],
  },
  {
    from: 'sys.diskstores WHERE is_self',
    labels: { store: 'name' },
    metrics: [
      ['gridd_disk_store_used_bytes', 'used_bytes', 'The size of the disk store'],
      ['gridd_disk_store_max_bytes', 'max_bytes', 'Its limit, if it has one'],
      ['gridd_disk_store_queued_bytes', 'queued_bytes', 'Writes that wait for the disk'],
      ['gridd_disk_store_failing', 'last_error IS NOT NULL', '1 if its last write failed'],
    ],
  },
];

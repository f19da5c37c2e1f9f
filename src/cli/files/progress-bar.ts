const REDRAW_MS = 100;
const MAX_BAR_WIDTH = 30;
/** Back to the start of the line, and erase it. */
const CLEAR_LINE = '\r\x1b[K';

/** One line on standard error that shows how far the work is, if that is a terminal. */
export class ProgressBar {
  private readonly startMs = performance.now();
  private drawnMs = Number.NEGATIVE_INFINITY;
  private done = 0;
  private isShown = false;

  /** Without a total, it shows only the amount. */
  constructor(
    private readonly total: number | undefined,
    private readonly unit: 'bytes' | 'rows',
    private readonly isWanted: boolean = ProgressBar.canShow(),
  ) {}

  static canShow(): boolean {
    return process.stderr.isTTY === true && process.env.TERM !== 'dumb';
  }

  advance(amount: number): void {
    this.done += amount;
    const nowMs = performance.now();
    if (!this.isWanted || nowMs - this.drawnMs < REDRAW_MS) return;
    this.drawnMs = nowMs;
    this.isShown = true;
    const columns = process.stderr.columns || 80;
    process.stderr.write(CLEAR_LINE + this.text(nowMs - this.startMs, columns).slice(0, columns - 1));
  }

  /** Call it before anything else is printed. The next advance draws the bar again. */
  clear(): void {
    if (this.isShown) process.stderr.write(CLEAR_LINE);
    this.isShown = false;
  }

  private text(elapsedMs: number, columns: number): string {
    const { done, total } = this;
    const amount = this.unit === 'bytes' ? `${(done / 1e6).toFixed(1)} MB` : `${done.toLocaleString('en-US')} rows`;
    if (!total) return amount;
    const share = Math.min(1, done / total);
    const width = Math.max(5, Math.min(MAX_BAR_WIDTH, columns - 45));
    const bar = '#'.repeat(Math.floor(share * width)).padEnd(width, '.');
    const left = share > 0 && elapsedMs > 1000 ? `, ${Math.ceil((elapsedMs * (1 - share)) / share / 1000)} s left` : '';
    return `[${bar}] ${String(Math.floor(share * 100)).padStart(3)}%  ${amount}${left}`;
  }
}

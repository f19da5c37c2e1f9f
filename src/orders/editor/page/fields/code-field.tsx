import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useLoaded } from '../use-loaded.js';
import type { CodeEditor } from './code-editor.js';

interface Props {
  readonly label: string;
  readonly value: string;
  /** Without it, the text is a script, whose language is told from the text. */
  readonly isJson?: boolean;
  onChange(value: string): void;
}

/** CodeMirror is most of the page's weight, so it is fetched when it is first shown. */
export function CodeField(props: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<CodeEditor>();
  const latest = useRef(props);
  latest.current = props;
  const { value: code, error } = useLoaded(() => import('./code-editor.js'), []);
  useLayoutEffect(() => {
    if (!code || !host.current) return;
    editor.current = code.mountCodeEditor(host.current, {
      ...props,
      onChange: (text) => latest.current.onChange(text),
    });
    return editor.current.destroy;
  }, [code]);
  useLayoutEffect(() => editor.current?.show(props.value), [props.value]);
  return (
    <div class="code" ref={host}>
      {error}
    </div>
  );
}

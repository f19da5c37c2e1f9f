export interface FolderEntry {
  readonly name: string;
  readonly sizeBytes: number;
}

/** A file that no reader can see yet. If it is abandoned, at most a file with the draft's name is left. */
export interface Draft {
  append(bytes: Uint8Array): Promise<void>;
  /** Makes it durable, and then gives it its name in one step. Fails if the draft has been removed. */
  publish(name: string): Promise<void>;
}

/** One table's folder, on any kind of file system. */
export interface ArchiveFolder {
  /** Makes the folder and its parents, if they are missing. */
  create(): Promise<void>;
  /** Its files. None if the folder is missing. */
  list(): Promise<FolderEntry[]>;
  draft(name: string): Promise<Draft>;
  /** Exactly that many bytes. */
  read(name: string, offset: number, sizeBytes: number): Promise<Uint8Array>;
  remove(name: string): Promise<void>;
}

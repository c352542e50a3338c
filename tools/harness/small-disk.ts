import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, statfsSync } from 'node:fs';

/** A file system of its own, which can be made full. Mounting it needs root. */
export class SmallDisk {
  constructor(readonly folder: string) {
    mkdirSync(folder);
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=3g,mode=755', 'tmpfs', folder]);
  }

  /** False if more was written meanwhile, since a size that is less than what is in use is refused. */
  fill(): boolean {
    const { blocks, bfree, bsize } = statfsSync(this.folder);
    return spawnSync('mount', ['-o', `remount,size=${(blocks - bfree) * bsize}`, this.folder]).status === 0;
  }

  makeRoom(): void {
    execFileSync('mount', ['-o', 'remount,size=3g', this.folder]);
  }

  remove(): void {
    execFileSync('umount', ['--lazy', this.folder]);
  }
}

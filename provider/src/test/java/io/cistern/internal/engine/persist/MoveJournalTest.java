package io.cistern.internal.engine.persist;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.Eviction;
import io.cistern.internal.engine.Bytes;
import io.cistern.internal.engine.entry.Checksums;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.MoveJournal;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.entry.StoredEntries;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.state.Continuity;
import io.cistern.internal.engine.state.PoolState;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

/** A kill is too unlikely to land inside a move, so this makes the state that one would leave. */
class MoveJournalTest {
  private static final int EXTENT_SIZE = 1024;
  private static final int SALT = 7;

  @Test
  void anEntryThatWasTornWhileItSlidOverItselfIsWholeAgain() {
    ByteBuffer region = ByteBuffer.allocate(32 << 10);
    var journal = new MoveJournal(region);
    try (Memory memory = Memory.open(null, 1 << 20, 8)) {
      var pool = new PoolState(memory, Eviction.NONE, () -> 0, 1, new Continuity(0, journal));
      var checksums = new Checksums(memory, pool.extents, pool.entries, SALT, journal);
      var stored = new StoredEntries(memory, pool.extents, pool.entries, pool.hasher, SALT);
      long extent = pool.allocator.runFor(EXTENT_SIZE);
      pool.allocator.allocatePacked(extent, EXTENT_SIZE, true);
      Probe key = pool.hasher.aim(new Probe(0), Bytes.key(1), Long.BYTES);
      var value = new Payload(Bytes.value(1, 200), 200, false, Deadlines.NEVER, Deadlines.NEVER);
      pool.entries.writePacked(extent + 72, 72, key, value, Deadlines.NEVER, false, 0);
      checksums.write(extent + 72, checksums.of(key, value), Deadlines.NEVER);
      checksums.movePacked(extent + 72, pool.packed.sizeOf(extent + 72), extent, 56);
      memory.put(extent + 150, new byte[100], 0, 100);
      region.putLong(0, extent);
      assertThat(stored.read(extent)).isZero();

      journal.redo(memory, pool.entries);

      assertThat(stored.read(extent)).isOne();
      assertThat(stored.address(0)).isEqualTo(extent + 56);
      assertThat(stored.payload(0).bytes()).isEqualTo(value.bytes());
    }
  }
}

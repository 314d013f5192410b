package io.cistern.internal.engine.history;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.heap.GraphInspector;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.hot.HotCopy;
import io.cistern.internal.jcache.store.HotRules;
import io.cistern.internal.jcache.store.pool.HotValues;
import java.util.Arrays;

/** Reads a byte cache through hot values, as a JCache store reads its keyspace. */
final class HotBytes {
  private static final Codec AS_THEY_ARE =
      new Codec() {
        @Override
        public void encode(Object value, Output out) {
          out.write((byte[]) value, 0, ((byte[]) value).length);
        }

        @Override
        public Object decode(byte[] bytes, int offset, int length) {
          return Arrays.copyOfRange(bytes, offset, offset + length);
        }

        @Override
        public boolean isCanonical(Object key) {
          return true;
        }
      };

  private final Keyspace keyspace;
  private final HotValues<byte[], byte[]> hot;
  private final long idleMillis;

  HotBytes(Keyspace keyspace, long idleMillis) {
    this.keyspace = keyspace;
    this.idleMillis = idleMillis;
    hot = new HotValues<>(keyspace, AS_THEY_ARE, new HotRules(new GraphInspector(), true));
  }

  byte[] get(byte[] key) {
    HotCopy copy = hot.find(key);
    byte[] value = copy == null ? null : hot.use(copy, idleMillis);
    if (value != null) {
      return value;
    }
    Probe probe = keyspace.probe(key);
    byte[] bytes = keyspace.get(probe, idleMillis);
    return bytes == null ? null : hot.offer(key, probe, bytes, bytes);
  }
}

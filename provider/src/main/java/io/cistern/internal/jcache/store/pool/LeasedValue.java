package io.cistern.internal.jcache.store.pool;

import io.cistern.Lease;
import io.cistern.internal.jcache.store.PinnedValue;

/** A value that is kept in the pool, and decoded each time it is wanted. */
record LeasedValue<V>(PoolStore<?, V> store, Lease lease, boolean raw) implements PinnedValue<V> {
  @Override
  public V value() {
    byte[] bytes = new byte[(int) lease.size()];
    lease.read(0, bytes, 0, bytes.length);
    return store.decodeValue(bytes, bytes.length, raw);
  }

  @Override
  public void written() {
    store.keyspace.confirm(lease);
  }

  @Override
  public void release() {
    lease.close();
  }
}

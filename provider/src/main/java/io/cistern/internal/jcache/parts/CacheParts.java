package io.cistern.internal.jcache.parts;

import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.jcache.event.EventDispatcher;
import io.cistern.internal.jcache.management.Statistics;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.lock.KeyLocks;

/** The state of one cache, apart from its loader and writer. */
public record CacheParts<K, V>(
    String name,
    TypeCheck<K, V> types,
    Store<K, V> store,
    KeyLocks locks,
    ClearCounter clears,
    RegionRules rules,
    Expiry expiry,
    EventDispatcher<K, V> listeners,
    Statistics statistics) {}

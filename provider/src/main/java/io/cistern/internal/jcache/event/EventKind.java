package io.cistern.internal.jcache.event;

/** What can happen to an entry: the standard's event types, and eviction. */
public enum EventKind {
  CREATED,
  UPDATED,
  REMOVED,
  EXPIRED,
  EVICTED
}

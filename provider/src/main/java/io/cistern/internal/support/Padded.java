package io.cistern.internal.support;

/** A base class that keeps the fields of its subclass off the cache line of the object before. */
@SuppressWarnings("unused")
public abstract class Padded {
  private int p0;
  private long p1, p2, p3, p4, p5, p6, p7;
}

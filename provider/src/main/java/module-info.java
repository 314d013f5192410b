/** A JCache provider whose caches share one pool of memory outside the Java heap. */
@SuppressWarnings({"module", "requires-automatic", "requires-transitive-automatic"})
module io.cistern {
  requires transitive cache.api;
  requires com.dynatrace.hash4j;
  requires java.management;
  requires jdk.management;
  requires jdk.unsupported;
  requires static java.sql;
  requires static com.google.errorprone.annotations;
  // Not transitive, or every module that uses this one would need JSpecify to compile.
  requires static org.jspecify;

  exports io.cistern;
  exports io.cistern.block;
  exports io.cistern.jcache;
  exports io.cistern.serial;

  // The storage interface, and what its third implementation is built from.
  exports io.cistern.internal.jcache.store to
      io.cistern.redis,
      io.cistern.spring;
  exports io.cistern.internal.jcache.store.pool to
      io.cistern.redis;
  exports io.cistern.internal.hibernate to
      io.cistern.redis;
  exports io.cistern.internal.settings to
      io.cistern.redis,
      io.cistern.spring;
  exports io.cistern.internal.codec to
      io.cistern.redis;
  exports io.cistern.internal.codec.portable to
      io.cistern.redis;
  exports io.cistern.internal.engine.entry to
      io.cistern.redis;
  exports io.cistern.internal.engine.hot to
      io.cistern.redis;
  exports io.cistern.internal.engine.state to
      io.cistern.redis;
  exports io.cistern.internal.support to
      io.cistern.redis,
      io.cistern.spring;
  exports io.cistern.internal.engine to
      io.cistern.redis,
      io.cistern.spring;

  // What the Spring Boot starter needs of a manager.
  exports io.cistern.internal.report to
      io.cistern.spring;
  exports io.cistern.internal.lock to
      io.cistern.spring;
  exports io.cistern.internal.jcache.host to
      io.cistern.spring;

  uses io.cistern.internal.jcache.store.SharedTier.Provider;
  uses io.cistern.serial.Serializer;

  provides javax.cache.spi.CachingProvider with
      io.cistern.jcache.CisternCachingProvider;
}

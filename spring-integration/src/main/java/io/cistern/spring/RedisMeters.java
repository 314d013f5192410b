package io.cistern.spring;

import io.cistern.internal.jcache.store.RemoteLink.Status;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** The meters of one manager's link to Redis. */
final class RedisMeters implements MeterBinder {
  private final Tags tags;
  private final Supplier<Status> status;

  RedisMeters(String managerLabel, Supplier<Status> status) {
    this.tags = Tags.of("cache.manager", managerLabel);
    this.status = status;
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    FunctionTimer.builder(
            "cistern.redis.round.trips",
            status,
            now -> now.get().roundTrips(),
            now -> (double) now.get().roundTripNanos(),
            TimeUnit.NANOSECONDS)
        .tags(tags)
        .description("The commands that were sent to Redis, and the time until their replies")
        .register(registry);
    count(
        registry,
        "failures",
        Status::failures,
        "The commands that failed, timed out or could not be sent");
    count(
        registry,
        "invalidations",
        Status::invalidations,
        "The changes of keys that Redis has announced");
    count(registry, "disconnects", Status::disconnects, "The times that the link was lost");
    gauge(registry, "up", now -> now.up() ? 1 : 0, "1 while the link to Redis works, or else 0");
    gauge(
        registry,
        "tracking",
        now -> now.keepsCopies() ? 1 : 0,
        "1 while hits can be served from local copies, or else 0");
    gauge(
        registry,
        "pending.deletes",
        Status::pendingDeletes,
        "The keys and whole caches that are yet to be deleted after an outage");
  }

  private void count(
      MeterRegistry registry, String name, ToLongFunction<Status> which, String description) {
    FunctionCounter.builder(
            "cistern.redis." + name, status, now -> (double) which.applyAsLong(now.get()))
        .tags(tags)
        .description(description)
        .register(registry);
  }

  private void gauge(
      MeterRegistry registry, String name, ToLongFunction<Status> which, String description) {
    // Micrometer holds the others' source only weakly, so this reference keeps it for them all.
    Gauge.builder("cistern.redis." + name, status, now -> (double) which.applyAsLong(now.get()))
        .strongReference(true)
        .tags(tags)
        .description(description)
        .register(registry);
  }
}

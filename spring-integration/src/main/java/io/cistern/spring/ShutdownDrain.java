package io.cistern.spring;

import io.cistern.internal.jcache.host.HostedManager;
import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor;
import org.springframework.context.SmartLifecycle;

/**
 * Writes out what has been written behind, after the web server has stopped and before Spring stops
 * or destroys anything that a writer may need. The caches stay open, and each later change waits
 * for its writer.
 */
final class ShutdownDrain implements SmartLifecycle, DestructionAwareBeanPostProcessor {
  /**
   * Spring stops the highest phase first. Boot stops its web server 2,048 below the default phase,
   * and executors and connection factories stop far below that.
   */
  private static final int PHASE = DEFAULT_PHASE - 4096;

  private final ContextPool pool;
  private volatile boolean hasStarted;
  private volatile boolean running;

  ShutdownDrain(ContextPool pool) {
    this.pool = pool;
  }

  @Override
  public int getPhase() {
    return PHASE;
  }

  @Override
  public boolean isRunning() {
    return running;
  }

  /** Overrides a method that came with Spring 7: a test context that is paused loses nothing. */
  @SuppressWarnings("UnusedMethod")
  public boolean isPauseable() {
    return false;
  }

  @Override
  public void start() {
    hasStarted = true;
    running = true;
    pool.managers().forEach(HostedManager::cancelShutdown);
  }

  @Override
  public void stop() {
    running = false;
    pool.managers().forEach(HostedManager::beginShutdown);
  }

  /**
   * A start that fails destroys its beans without stopping anything, so that is watched for too.
   */
  @Override
  public boolean requiresDestruction(Object bean) {
    return !hasStarted;
  }

  @Override
  public void postProcessBeforeDestruction(Object bean, String name) {
    if (!running) {
      stop();
    }
  }
}

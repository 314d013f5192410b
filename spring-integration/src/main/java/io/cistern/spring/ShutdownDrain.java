package io.cistern.spring;

import io.cistern.internal.jcache.host.HostedManager;
import io.cistern.spring.internal.ContextPool;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor;
import org.springframework.beans.factory.config.InstantiationAwareBeanPostProcessor;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.SmartLifecycle;
import org.springframework.util.ClassUtils;

/**
 * Flushes the write-behind queues after the web server has stopped and before Spring stops or
 * destroys anything that a writer may need. The caches stay open, and later changes are flushed
 * before the next bean is destroyed.
 */
final class ShutdownDrain
    implements SmartLifecycle,
        InstantiationAwareBeanPostProcessor,
        DestructionAwareBeanPostProcessor {
  /**
   * Spring stops the highest phase first. Boot stops its web server 2,048 below the default phase,
   * and executors and connection factories stop far below that.
   */
  private static final int PHASE = DEFAULT_PHASE - 4096;

  private final ContextPool pool;
  private final ConfigurableListableBeanFactory beans;

  /** The singletons that will do something when they are destroyed. */
  private final Set<Object> disposable =
      Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));

  private volatile boolean running;

  ShutdownDrain(ContextPool pool, ConfigurableListableBeanFactory beans) {
    this.pool = pool;
    this.beans = beans;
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
    running = true;
    pool.managers().forEach(HostedManager::cancelShutdown);
  }

  @Override
  public void stop() {
    running = false;
    drainUnlessRunning();
  }

  /** Also drains after a failed start, which destroys its beans without ever having run. */
  private void drainUnlessRunning() {
    if (!running) {
      pool.managers().forEach(HostedManager::drainForShutdown);
    }
  }

  @Override
  public boolean postProcessAfterInstantiation(Object bean, String name) {
    if (beans.containsBeanDefinition(name)
        && beans.getMergedBeanDefinition(name) instanceof RootBeanDefinition definition
        && definition.isSingleton()
        && hasDestroyMethod(bean, definition)) {
      disposable.add(bean);
    }
    return true;
  }

  /** May wrongly return true, which only costs one more check of the queues. */
  private static boolean hasDestroyMethod(Object bean, RootBeanDefinition definition) {
    String named = definition.getDestroyMethodName();
    return bean instanceof DisposableBean
        || !definition.getExternallyManagedDestroyMethods().isEmpty()
        || (named != null && !named.isEmpty() && !named.equals(AbstractBeanDefinition.INFER_METHOD))
        || Stream.of("close", "shutdown")
            .anyMatch(each -> ClassUtils.hasMethod(bean.getClass(), each));
  }

  @Override
  public boolean requiresDestruction(Object bean) {
    return disposable.contains(bean);
  }

  @Override
  public void postProcessBeforeDestruction(Object bean, String name) {
    disposable.remove(bean);
    drainUnlessRunning();
  }

  /**
   * Drains again after executors have finished their tasks, and before phase zero, in which
   * connection factories such as Spring Data Redis's stop.
   */
  static final class BeforeConnections implements SmartLifecycle {
    private final ShutdownDrain drain;
    private volatile boolean running;

    BeforeConnections(ShutdownDrain drain) {
      this.drain = drain;
    }

    @Override
    public int getPhase() {
      return 1;
    }

    @Override
    public boolean isRunning() {
      return running;
    }

    @Override
    public void start() {
      running = true;
    }

    @Override
    public void stop() {
      running = false;
      drain.drainUnlessRunning();
    }
  }
}

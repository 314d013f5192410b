package io.cistern.internal.jcache.management;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.util.regex.Pattern;
import javax.cache.CacheException;
import javax.management.InstanceAlreadyExistsException;
import javax.management.InstanceNotFoundException;
import javax.management.JMException;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;

/**
 * One MBean's place in the platform's server. Characters that mean something in a name become dots,
 * as the standard's TCK expects. Where that, or a second class loader, makes two names alike, the
 * later bean gets a key {@code id}, and each removes only its own.
 */
public final class MBeanRegistration {
  private static final Pattern SYNTAX = Pattern.compile("[:=,*?\"\\p{Cntrl}]");

  private final Object bean;
  private final String name;

  @GuardedBy("this")
  private @Nullable ObjectName registered;

  @GuardedBy("this")
  private boolean closed;

  private MBeanRegistration(Object bean, String name) {
    this.bean = bean;
    this.name = name;
  }

  public static MBeanRegistration ofCache(Object bean, String type, URI manager, String cache) {
    return new MBeanRegistration(
        bean,
        "javax.cache:type=%s,CacheManager=%s,Cache=%s"
            .formatted(type, escape(manager.toString()), escape(cache)));
  }

  public static MBeanRegistration ofPool(PoolBean bean, String pool) {
    return new MBeanRegistration(bean, "io.cistern:type=Pool,name=" + escape(pool));
  }

  public synchronized boolean isPublished() {
    return registered != null;
  }

  public synchronized void setPublished(boolean wanted) {
    try {
      if (wanted && registered == null && !closed) {
        registered = register();
      } else if (!wanted && registered != null) {
        ObjectName own = registered;
        registered = null;
        unregister(own);
      }
    } catch (JMException e) {
      throw new CacheException("The MBean server refused to change " + name, e);
    }
  }

  /** Takes the bean out for good. */
  public synchronized void close() {
    closed = true;
    setPublished(false);
  }

  private ObjectName register() throws JMException {
    for (int id = 1; ; id++) {
      var candidate = new ObjectName(id == 1 ? name : name + ",id=" + id);
      try {
        ManagementFactory.getPlatformMBeanServer().registerMBean(bean, candidate);
        return candidate;
      } catch (InstanceAlreadyExistsException taken) {
        // The next id may be free.
      }
    }
  }

  private static void unregister(ObjectName name) throws JMException {
    try {
      ManagementFactory.getPlatformMBeanServer().unregisterMBean(name);
    } catch (InstanceNotFoundException gone) {
      // A container or an operator has taken it out already.
    }
  }

  private static String escape(String text) {
    return SYNTAX.matcher(text).replaceAll(".");
  }
}

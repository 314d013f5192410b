package io.cistern.internal.codec.reflect;

import io.cistern.internal.hibernate.HibernateClasses;
import java.lang.annotation.Annotation;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Recognizes the classes that do something instead of holding data, so that a copy of their fields
 * would be broken or would drag the application along. Frameworks are known by name.
 */
public final class NonDataClasses {
  private static final String PROXY = "a proxy";
  private static final String FUNCTION = "a lambda or other function";
  private static final String RESOURCE = "a resource";
  private static final String COMPONENT = "a part of the running application";

  // A class is of a kind if it has one of the supertypes that are listed for that kind.
  private static final Set<String> PROXY_TYPES =
      names(
          """
          java.lang.reflect.InvocationHandler
          javassist.util.proxy.Proxy
          net.sf.cglib.proxy.Factory
          org.springframework.aop.SpringProxy
          org.springframework.aop.TargetClassAware
          org.springframework.cglib.proxy.Factory
          """);

  private static final Set<String> FUNCTION_TYPES =
      names(
          """
          groovy.lang.Closure
          java.lang.Runnable
          java.lang.invoke.SerializedLambda
          java.util.concurrent.Callable
          kotlin.Function
          kotlin.coroutines.Continuation
          """);

  private static final Set<String> RESOURCE_TYPES =
      names(
          """
          io.reactivex.rxjava3.core.MaybeSource
          io.reactivex.rxjava3.core.ObservableSource
          io.reactivex.rxjava3.core.SingleSource
          io.netty.util.ReferenceCounted
          java.lang.AutoCloseable
          java.lang.ClassLoader
          java.lang.System$Logger
          java.lang.Thread
          java.lang.ThreadLocal
          java.lang.ref.Reference
          java.sql.Array
          java.sql.Blob
          java.sql.Clob
          java.util.Enumeration
          java.util.Iterator
          java.util.Spliterator
          java.util.concurrent.CompletionStage
          java.util.concurrent.Executor
          java.util.concurrent.Flow$Publisher
          java.util.concurrent.Flow$Subscriber
          java.util.concurrent.Future
          java.util.concurrent.Semaphore
          java.util.concurrent.locks.Condition
          java.util.concurrent.locks.Lock
          java.util.concurrent.locks.ReadWriteLock
          java.util.concurrent.locks.StampedLock
          javax.sql.CommonDataSource
          kotlinx.coroutines.flow.Flow
          org.apache.commons.logging.Log
          org.apache.logging.log4j.Logger
          org.jboss.logging.BasicLogger
          org.reactivestreams.Publisher
          org.reactivestreams.Subscriber
          org.slf4j.Logger
          org.springframework.core.io.buffer.DataBuffer
          org.springframework.web.context.request.async.DeferredResult
          org.springframework.web.multipart.MultipartFile
          org.springframework.web.servlet.mvc.method.annotation.ResponseBodyEmitter
          """);

  private static final Set<String> COMPONENT_TYPES =
      names(
          """
          com.fasterxml.jackson.core.ObjectCodec
          com.github.benmanes.caffeine.cache.Cache
          com.google.common.cache.Cache
          com.google.inject.Injector
          io.micrometer.core.instrument.Meter
          io.micrometer.core.instrument.MeterRegistry
          jakarta.inject.Provider
          jakarta.persistence.EntityManager
          jakarta.persistence.EntityManagerFactory
          jakarta.persistence.Query
          jakarta.servlet.ServletContext
          jakarta.servlet.ServletRequest
          jakarta.servlet.ServletResponse
          jakarta.servlet.http.HttpSession
          javax.inject.Provider
          javax.naming.Context
          javax.persistence.EntityManager
          javax.persistence.EntityManagerFactory
          javax.servlet.ServletContext
          javax.servlet.ServletRequest
          javax.servlet.ServletResponse
          javax.servlet.http.HttpSession
          org.springframework.beans.factory.Aware
          org.springframework.beans.factory.BeanFactory
          org.springframework.beans.factory.DisposableBean
          org.springframework.beans.factory.FactoryBean
          org.springframework.beans.factory.InitializingBean
          org.springframework.beans.factory.ObjectFactory
          org.springframework.cache.Cache
          org.springframework.cache.CacheManager
          org.springframework.context.ApplicationEventPublisher
          org.springframework.context.ApplicationListener
          org.springframework.context.Lifecycle
          org.springframework.context.MessageSource
          org.springframework.core.env.PropertyResolver
          org.springframework.core.env.PropertySource
          org.springframework.core.io.ResourceLoader
          org.springframework.data.repository.Repository
          org.springframework.transaction.TransactionExecution
          org.springframework.transaction.TransactionManager
          org.springframework.web.client.RestClient
          org.springframework.web.client.RestOperations
          org.springframework.web.context.request.RequestAttributes
          org.springframework.web.reactive.function.client.WebClient
          org.springframework.web.server.ServerWebExchange
          org.springframework.web.server.WebSession
          tools.jackson.databind.ObjectMapper
          """);

  /** The names that CGLIB, Javassist, Weld, Byte Buddy and their users give to what they make. */
  private static final Pattern GENERATED =
      Pattern.compile(".*(\\$\\$|\\$(ByteBuddy|MockitoMock)|_ClientProxy$).*");

  private static final Pattern STEREOTYPES =
      Pattern.compile(
          """
          org\\.springframework\\.stereotype\\.Component
          | (jakarta|javax)\\.(inject\\.(Named|Scope)|enterprise\\.context\\.NormalScope
              |ejb\\.(Singleton|Stateful|Stateless))
          """,
          Pattern.COMMENTS);

  /** Extends a lock, but exists only in the serial form of its map. */
  private static final String MAP_SEGMENT = "java.util.concurrent.ConcurrentHashMap$Segment";

  private NonDataClasses() {}

  private static Set<String> names(String lines) {
    return Set.copyOf(lines.lines().toList());
  }

  /** Returns what the class is, such as "a proxy", or null if it may be data. */
  public static @Nullable String kindOf(Class<?> type) {
    if (type.isHidden()) {
      return FUNCTION;
    } else if (Proxy.isProxyClass(type)
        || GENERATED.matcher(type.getName()).matches()
        || HibernateClasses.isGeneratedProxy(type)) {
      return PROXY;
    } else if (type.getName().equals(MAP_SEGMENT)) {
      return null;
    }
    for (Class<?> supertype : supertypesOf(type)) {
      String name = supertype.getName();
      if (PROXY_TYPES.contains(name) || HibernateClasses.isProxyType(supertype)) {
        return PROXY;
      } else if (FUNCTION_TYPES.contains(name)) {
        return FUNCTION;
      } else if (RESOURCE_TYPES.contains(name)) {
        return RESOURCE;
      } else if (COMPONENT_TYPES.contains(name) || HibernateClasses.isSessionType(supertype)) {
        return COMPONENT;
      } else if (supertype.getPackageName().equals("java.util.function")
          && type.isAnonymousClass()) {
        return FUNCTION;
      } else if (!SerialReflection.isJdk(supertype) && hasStereotype(supertype, new HashSet<>())) {
        return COMPONENT;
      }
    }
    return null;
  }

  /** Returns the class itself, and then its superclasses and interfaces, the nearest first. */
  public static List<Class<?>> supertypesOf(Class<?> type) {
    List<Class<?>> found = new ArrayList<>(List.of(type));
    for (int i = 0; i < found.size(); i++) {
      Class<?> next = found.get(i);
      Stream.concat(Stream.ofNullable(next.getSuperclass()), Stream.of(next.getInterfaces()))
          .filter(supertype -> !found.contains(supertype))
          .forEach(found::add);
    }
    return found;
  }

  /** Looks at the annotations of annotations too: a {@code @Service} is a {@code @Component}. */
  private static boolean hasStereotype(Class<?> type, Set<Class<?>> seen) {
    for (Annotation annotation : type.getDeclaredAnnotations()) {
      Class<?> kind = annotation.annotationType();
      if (seen.add(kind)
          && (STEREOTYPES.matcher(kind.getName()).matches() || hasStereotype(kind, seen))) {
        return true;
      }
    }
    return false;
  }
}

package io.cistern.spring;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.support.RootBeanDefinition;

/** Defines a bean for one of the interfaces that Boot 4 moved, which the starter cannot link to. */
final class InterfaceBean {
  private InterfaceBean() {}

  /** Returns a bean that has the body for the abstract method of this name. */
  static RootBeanDefinition of(
      Class<?> type, String name, Function<Object[], @Nullable Object> body) {
    Object identity = new Object();
    InvocationHandler handler =
        (proxy, method, arguments) -> {
          if (method.isDefault()) {
            return InvocationHandler.invokeDefault(proxy, method, arguments);
          } else if (method.getName().equals(name)) {
            return body.apply(arguments);
          }
          return method.getName().equals("equals")
              ? proxy == arguments[0]
              : method.invoke(identity, arguments);
        };
    var definition = new RootBeanDefinition(type);
    definition.setInstanceSupplier(
        () -> Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    return definition;
  }
}

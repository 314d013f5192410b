package io.cistern.parity;

import static java.util.Arrays.asList;

import io.cistern.parity.harness.App;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.DynamicTest;

/** The scenario for one type of result: a miss and a hit look the same, and the method ran once. */
final class Result {
  private Result() {}

  /** Uses a result as its caller would. */
  interface Use<T> {
    Object of(T result) throws Exception;
  }

  /** The result equals another that is made in the same way. */
  static DynamicTest equal(String name, Supplier<?> method) {
    return looks(name, method, result -> result, method.get());
  }

  /** The result is the same instance every time. */
  static DynamicTest same(String name, Object constant) {
    return looks(name, () -> constant, result -> result == constant, true);
  }

  static <T> DynamicTest looks(String name, Supplier<T> method, Use<T> use, Object expected) {
    return looksIn(name, app -> method.get(), use, expected);
  }

  static <T> DynamicTest looksIn(
      String name, Function<App, T> method, Use<T> use, Object expected) {
    return DynamicTest.dynamicTest(
        name,
        () ->
            Shared.APP.agree(
                asList(name, expected, expected, expected, expected, 2),
                app -> {
                  Supplier<T> call = () -> method.apply(app);
                  return asList(
                      name,
                      use.of(app.memo().get("plain", call)),
                      use.of(app.memo().get("plain", call)),
                      use.of(app.memo().sync("sync", call)),
                      use.of(app.memo().sync("sync", call)),
                      app.runs());
                }));
  }
}

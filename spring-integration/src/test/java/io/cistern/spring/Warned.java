package io.cistern.spring;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Logger;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Collects the warnings and errors that Cistern logs during a test. */
final class Warned implements BeforeEachCallback, AfterEachCallback {
  private static final List<Logger> LOGGERS =
      List.of(Logger.getLogger("io.cistern.jcache"), Logger.getLogger("io.cistern.spring"));

  final List<String> messages = new CopyOnWriteArrayList<>();

  @Override
  public void beforeEach(ExtensionContext context) {
    LOGGERS.forEach(logger -> logger.setFilter(record -> !messages.add(record.getMessage())));
  }

  @Override
  public void afterEach(ExtensionContext context) {
    LOGGERS.forEach(logger -> logger.setFilter(null));
  }
}

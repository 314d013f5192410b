package io.cistern.spring.internal;

import java.text.MessageFormat;
import java.util.ResourceBundle;
import java.util.logging.Level;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Logs as Spring does. The JDK's own logger will not do during a shutdown: Boot disconnects it
 * before beans are destroyed, and the JDK resets it as soon as the JVM begins to exit.
 */
final class SpringLogger implements System.Logger {
  private static final String NAME = "io.cistern.jcache";

  private final Log log = LogFactory.getLog(NAME);

  @Override
  public String getName() {
    return NAME;
  }

  @Override
  public boolean isLoggable(Level level) {
    return switch (level) {
      case ERROR -> log.isErrorEnabled();
      case WARNING -> log.isWarnEnabled();
      case INFO -> log.isInfoEnabled();
      default -> log.isDebugEnabled();
    };
  }

  @Override
  public void log(
      Level level, @Nullable ResourceBundle unused, String message, @Nullable Throwable cause) {
    switch (level) {
      case ERROR -> log.error(message, cause);
      case WARNING -> log.warn(message, cause);
      case INFO -> log.info(message, cause);
      default -> log.debug(message, cause);
    }
  }

  @Override
  public void log(
      Level level, @Nullable ResourceBundle unused, String format, Object @Nullable ... arguments) {
    boolean plain = arguments == null || arguments.length == 0;
    log(level, unused, plain ? format : MessageFormat.format(format, arguments), (Throwable) null);
  }
}

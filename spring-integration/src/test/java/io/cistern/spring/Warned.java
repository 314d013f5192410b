package io.cistern.spring;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Collects the warnings and errors of Cistern's that reach the application's log during a test. */
public final class Warned implements BeforeEachCallback {
  private static final List<String> MESSAGES = new CopyOnWriteArrayList<>();

  final List<String> messages = MESSAGES;

  /** The log's configuration names this class, since Boot configures the log anew at each start. */
  public static final class Appender extends AppenderBase<ILoggingEvent> {
    @Override
    protected void append(ILoggingEvent event) {
      MESSAGES.add(event.getFormattedMessage());
    }
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    MESSAGES.clear();
  }
}

package io.cistern.spring;

import io.cistern.internal.settings.SettingException;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Has Boot report a bad setting in a few lines, in place of a stack trace. */
final class SettingFailureAnalyzer extends AbstractFailureAnalyzer<SettingException> {
  @Override
  protected FailureAnalysis analyze(Throwable root, SettingException cause) {
    return new FailureAnalysis(
        String.valueOf(cause.getMessage()),
        "Correct the setting where it is made. Cistern's docs/configuration.md lists the keys.",
        cause);
  }
}

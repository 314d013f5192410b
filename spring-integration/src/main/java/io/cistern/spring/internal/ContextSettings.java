package io.cistern.spring.internal;

import io.cistern.internal.settings.Setting;
import io.cistern.internal.settings.SettingException;
import io.cistern.internal.settings.Settings;
import io.cistern.internal.support.Names;
import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import javax.cache.CacheException;
import org.springframework.context.ApplicationContext;
import org.springframework.core.io.DefaultResourceLoader;

/**
 * The settings that all managers of one application context share.
 *
 * @param properties what the managers return from {@code getProperties}
 */
public record ContextSettings(URI uri, Properties properties, Settings settings) {
  private static final String SETTINGS_FILE = "spring.cache.jcache.config";

  /** Reads the settings files, then Spring's environment, then the properties customizers. */
  static ContextSettings read(ApplicationContext context, String poolName) {
    ClassLoader loader =
        Objects.requireNonNullElse(
            context.getClassLoader(), ContextSettings.class.getClassLoader());
    String file = context.getEnvironment().getProperty(SETTINGS_FILE, "").strip();
    URI uri = file.isEmpty() ? URI.create("cistern:" + poolName) : uriOf(file, loader);

    var sources = new ArrayList<List<Setting>>();
    if (!file.isEmpty()) {
      // Without a file, the URI gives the pool its name.
      sources.add(List.of(new Setting("cistern.pool.name", poolName, "the application's name")));
    }
    sources.addAll(EnvironmentSettings.read(context.getEnvironment()));
    var properties = new Properties();
    sources.forEach(source -> source.forEach(each -> properties.put(each.key(), each.value())));

    Properties customized = BootCacheSupport.customizedProperties(context);
    sources.add(Settings.fromProperties(customized, "a JCachePropertiesCustomizer"));
    properties.putAll(customized);
    try {
      return new ContextSettings(uri, properties, Settings.read(uri, loader, sources));
    } catch (CacheException e) {
      throw asSettingException(e);
    }
  }

  /** Any failure to open a manager is fixed in the settings, so it is reported as a bad one. */
  static SettingException asSettingException(CacheException failure) {
    return failure instanceof SettingException own
        ? own
        : new SettingException(String.valueOf(failure.getMessage()), failure.getCause());
  }

  private static URI uriOf(String file, ClassLoader loader) {
    try {
      return new DefaultResourceLoader(loader).getResource(file).getURI();
    } catch (IOException e) {
      throw new SettingException(
          "%s names %s, which cannot be found. Check the path, or take the setting out."
              .formatted(SETTINGS_FILE, Names.quote(file)),
          e);
    }
  }
}

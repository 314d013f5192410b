package io.cistern.spring.internal;

import io.cistern.internal.settings.EnvironmentVariables;
import io.cistern.internal.settings.Setting;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ReflectionUtils;

/**
 * Every {@code cistern.*} key of Spring's environment, in the provider's spelling and with the
 * place where it was set. What the keys mean, and which exist, is the provider's business. Boot's
 * binder will not do, since it drops the capitals and the {@code *} that a cache's name may have.
 */
public final class EnvironmentSettings {
  private static final String PREFIX = "cistern.";
  private static final Pattern LIST_INDEX = Pattern.compile("\\[\\d+]$");
  private static final Pattern BRACKETED_NAME = Pattern.compile("(?s)(?<=caches)\\.?\\[(.*)]");
  private static final Pattern WORD_BREAK = Pattern.compile("(?<=[a-z])(?=[A-Z])|_");

  private final ConfigurableEnvironment environment;
  private final List<PropertySource<?>> sources;

  /** The keys that a source of higher precedence has given. */
  private final Set<String> taken = new HashSet<>();

  private EnvironmentSettings(ConfigurableEnvironment environment) {
    this.environment = environment;
    sources =
        environment.getPropertySources().stream()
            .filter(
                each -> !ConfigurationPropertySources.isAttachedConfigurationPropertySource(each))
            .toList();
  }

  /** Returns the settings of each property source, the one of lowest precedence first. */
  public static List<List<Setting>> read(Environment environment) {
    var all = new ArrayList<List<Setting>>();
    if (environment instanceof ConfigurableEnvironment configurable) {
      var reader = new EnvironmentSettings(configurable);
      for (PropertySource<?> source : reader.sources) {
        if (source instanceof EnumerablePropertySource<?> listed) {
          all.add(0, reader.keysOf(listed));
        }
        if (source instanceof SystemEnvironmentPropertySource variables) {
          all.add(0, reader.variablesOf(variables));
        }
      }
    }
    return all;
  }

  private List<Setting> keysOf(EnumerablePropertySource<?> source) {
    var found = new LinkedHashMap<String, Setting>();
    for (String name : source.getPropertyNames()) {
      if (name.startsWith(PREFIX) && !taken.contains(keyOf(name))) {
        // A source that cannot list its names, such as JNDI, may still override this one.
        PropertySource<?> winner =
            sources.stream().filter(each -> each.containsProperty(name)).findFirst().orElse(source);
        var setting = new Setting(keyOf(name), valueOf(winner, name), originOf(winner, name));
        boolean isElement = LIST_INDEX.matcher(name).find();
        found.merge(setting.key(), setting, (first, next) -> isElement ? first.plus(next) : next);
      }
    }
    taken.addAll(found.keySet());
    return List.copyOf(found.values());
  }

  /** An application may have given all its variables a prefix, which is left out here. */
  private List<Setting> variablesOf(SystemEnvironmentPropertySource source) {
    String start = prefixOf(source);
    var variables = new HashMap<String, String>();
    for (String name : source.getPropertyNames()) {
      String plain = name.startsWith(start) ? name.substring(start.length()) : name;
      if (EnvironmentVariables.isSetting(plain)
          && (!plain.equals(name) || !variables.containsKey(plain))) {
        variables.put(plain, valueOf(source, name));
      }
    }
    List<Setting> settings = EnvironmentVariables.read(variables);
    settings.forEach(setting -> taken.add(setting.key()));
    return settings;
  }

  /** Uses reflection, because Boot 3 and Boot 4 declare the method in different interfaces. */
  private static String prefixOf(SystemEnvironmentPropertySource source) {
    Method getPrefix = ReflectionUtils.findMethod(source.getClass(), "getPrefix");
    Object prefix =
        getPrefix != null && getPrefix.trySetAccessible()
            ? ReflectionUtils.invokeMethod(getPrefix, source)
            : null;
    return prefix == null ? "" : prefix.toString().toUpperCase(Locale.ROOT) + "_";
  }

  private String valueOf(PropertySource<?> source, String name) {
    if (keyOf(name).equals("cistern.pool.version") && source.getProperty(name) instanceof Double) {
      throw new Setting(
              keyOf(name), String.valueOf(source.getProperty(name)), originOf(source, name))
          .invalid(
              "YAML has read it as a number, and so cannot tell 1.10 from 1.1; put it in quotes");
    }
    String text =
        environment.getConversionService().convert(source.getProperty(name), String.class);
    return environment.resolveRequiredPlaceholders(Objects.toString(text, ""));
  }

  private static String keyOf(String name) {
    String key = LIST_INDEX.matcher(name).replaceFirst("");
    key = BRACKETED_NAME.matcher(key).replaceFirst(".$1");
    int option = key.lastIndexOf('.') + 1;
    String dashed = WORD_BREAK.matcher(key.substring(option)).replaceAll("-");
    return key.substring(0, option) + dashed.toLowerCase(Locale.ROOT);
  }

  private static String originOf(PropertySource<?> source, String name) {
    Origin origin = OriginLookup.getOrigin(source, name);
    return origin == null ? source.getName() : origin.toString();
  }
}

package io.cistern.parity.harness;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.SmartClassLoader;
import org.springframework.core.env.MapPropertySource;

/**
 * The cache dependency that an application has. All of them are on this module's class path, so
 * each side runs under a class loader that hides the others.
 */
public enum Side {
  /** Boot's Caffeine manager. There is no JCache provider, and so no second-level cache. */
  CAFFEINE,
  /** Boot's JCache support over Caffeine's provider. */
  JCACHE,
  /** The starter, with no Caffeine. */
  STARTER;

  private static final String PROVIDERS = "META-INF/services/javax.cache.spi.CachingProvider";
  private static final String EXCLUDE = "spring.autoconfigure.exclude";

  private boolean hasProvider(String serviceFile) {
    return switch (this) {
      case CAFFEINE -> false;
      case JCACHE -> serviceFile.contains("com.github.benmanes.");
      case STARTER -> serviceFile.contains("io.cistern.");
    };
  }

  /** Runs code that starts applications, which take the thread's class loader for their own. */
  public <T> T run(Callable<T> code) throws Exception {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(new Loader(this));
    try {
      return code.call();
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  /** Turns the starter's auto-configurations off in an application that starts on a stock side. */
  public static final class Initializer
      implements ApplicationContextInitializer<ConfigurableApplicationContext> {
    @Override
    public void initialize(ConfigurableApplicationContext context) {
      Side side = ((Loader) context.getClassLoader()).side;
      if (side == STARTER) {
        return;
      }
      List<String> excluded =
          new ArrayList<>(
              List.of(
                  context.getEnvironment().getProperty(EXCLUDE, String[].class, new String[0])));
      ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
          .filter(name -> name.startsWith("io.cistern."))
          .forEach(excluded::add);
      Map<String, Object> settings = new HashMap<>(Map.of(EXCLUDE, String.join(",", excluded)));
      if (side == CAFFEINE) {
        settings.put("spring.jpa.properties.hibernate.cache.use_second_level_cache", "false");
      }
      context
          .getEnvironment()
          .getPropertySources()
          .addFirst(new MapPropertySource("side", settings));
    }
  }

  private static final class Loader extends ClassLoader implements SmartClassLoader {
    private final Side side;

    Loader(Side side) {
      super(Side.class.getClassLoader());
      this.side = side;
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (side == STARTER && name.startsWith("com.github.benmanes.")) {
        throw new ClassNotFoundException(name);
      }
      return super.loadClass(name, resolve);
    }

    @Override
    public Enumeration<URL> getResources(String name) throws IOException {
      List<URL> found = Collections.list(super.getResources(name));
      if (name.equals(PROVIDERS)) {
        found.removeIf(file -> !side.hasProvider(read(file)));
      }
      return Collections.enumeration(found);
    }

    /** Spring defines its proxies in this loader, beside the classes that they extend. */
    @Override
    public ClassLoader getOriginalClassLoader() {
      return getParent();
    }

    private static String read(URL file) {
      try (InputStream in = file.openStream()) {
        return new String(in.readAllBytes(), StandardCharsets.UTF_8);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}

import static japicmp.model.JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE;
import static japicmp.model.JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiBehavior;
import japicmp.model.JApiChangeStatus;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import japicmp.model.JApiCompatibilityChangeType;
import japicmp.model.JApiMethod;
import japicmp.model.JApiParameter;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleDescriptor.Requires;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Lists the binary and source incompatible changes between two builds, and fails if there is one.
 * japicmp compares the classes. Its command line cannot exempt single interfaces from one rule, and
 * it does not look at module descriptors, so this program does both.
 *
 * <p>The arguments are the directories of the released and the current build. Each has a directory
 * {@code jars}, and a file {@code libraries} with the class path that those need.
 */
final class CompareApi {
  /** The interfaces whose released Javadoc says that only Cistern implements them. */
  private static final Set<String> MAY_GAIN_METHODS =
      Set.of(
          "io.cistern.ByteCache",
          "io.cistern.ByteCache$Builder",
          "io.cistern.Lease",
          "io.cistern.Pool",
          "io.cistern.Pool$Builder",
          "io.cistern.Stats",
          "io.cistern.block.Block",
          "io.cistern.block.BlockCache",
          "io.cistern.block.BlockCache$Builder",
          "io.cistern.jcache.CisternCache",
          "io.cistern.jcache.CisternCacheManager");

  private static final Set<JApiCompatibilityChangeType> GAINED_METHOD =
      Set.of(METHOD_ADDED_TO_INTERFACE, METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE);

  /** A type, or one of its members or supertypes. */
  private record Part(String name, JApiCompatibility changes) {}

  public static void main(String[] args) throws IOException {
    Path released = Path.of(args[0]);
    Path current = Path.of(args[1]);
    List<JApiClass> types = releasedTypes(released, current);
    if (types.isEmpty()) {
      throw new IllegalStateException("The jars in " + released + " have no public type.");
    }

    Set<String> breaks = new TreeSet<>();
    types.forEach(type -> breaks.addAll(breaksOf(type)));
    Set<String> kept = moduleFacts(current);
    moduleFacts(released).stream()
        .filter(fact -> !kept.contains(fact))
        .forEach(fact -> breaks.add(fact + ": REMOVED"));

    if (!breaks.isEmpty()) {
      System.err.println("These changes break programs written against the released version:");
      breaks.forEach(line -> System.err.println("  " + line));
      System.exit(1);
    }
    System.out.println("The " + types.size() + " released types and their modules are compatible.");
  }

  private static List<JApiClass> releasedTypes(Path released, Path current) throws IOException {
    var options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    options.setOldClassPath(classPath(released));
    options.setNewClassPath(classPath(current));
    return new JarArchiveComparator(options)
        .compare(archives(released), archives(current)).stream()
            .filter(type -> type.getChangeStatus() != JApiChangeStatus.NEW)
            .filter(type -> !isInternal(type.getFullyQualifiedName()))
            .toList();
  }

  private static List<String> breaksOf(JApiClass type) {
    boolean mayGainMethods = MAY_GAIN_METHODS.contains(type.getFullyQualifiedName());
    List<String> breaks = new ArrayList<>();
    for (Part part : partsOf(type)) {
      for (JApiCompatibilityChange change : part.changes().getCompatibilityChanges()) {
        boolean compatible = change.isBinaryCompatible() && change.isSourceCompatible();
        boolean announced = mayGainMethods && GAINED_METHOD.contains(change.getType());
        // No program can use a part that names an internal type, such as the Redis tier's service.
        if (!compatible && !announced && !isInternal(part.name())) {
          breaks.add(part.name() + ": " + change.getType());
        }
      }
    }
    return breaks;
  }

  private static List<Part> partsOf(JApiClass type) {
    String name = type.getFullyQualifiedName();
    List<Part> parts = new ArrayList<>();
    parts.add(new Part(name, type));
    parts.add(new Part(name, type.getSuperclass()));
    for (var implemented : type.getInterfaces()) {
      parts.add(new Part(name + " as " + implemented.getFullyQualifiedName(), implemented));
    }
    type.getFields().forEach(field -> parts.add(new Part(name + "." + field.getName(), field)));
    List<JApiBehavior> members = new ArrayList<>(type.getConstructors());
    members.addAll(type.getMethods());
    for (JApiBehavior member : members) {
      String signature = name + "." + member.getName() + parametersOf(member);
      parts.add(new Part(signature, member));
      member.getParameters().forEach(parameter -> parts.add(new Part(signature, parameter)));
      if (member instanceof JApiMethod method) {
        parts.add(new Part(signature, method.getReturnType()));
      }
    }
    return parts;
  }

  private static String parametersOf(JApiBehavior member) {
    return member.getParameters().stream()
        .map(JApiParameter::getType)
        .collect(Collectors.joining(", ", "(", ")"));
  }

  /** Returns what a program on the module path can rely on, one statement for each. */
  private static Set<String> moduleFacts(Path build) {
    Set<String> facts = new TreeSet<>();
    for (var reference : ModuleFinder.of(build.resolve("jars")).findAll()) {
      ModuleDescriptor module = reference.descriptor();
      String subject = "module " + module.name();
      facts.add(subject);
      module.exports().stream()
          .filter(export -> !export.isQualified())
          .forEach(export -> facts.add(subject + " exports " + export.source()));
      module.requires().stream()
          .filter(required -> required.modifiers().contains(Requires.Modifier.TRANSITIVE))
          .forEach(required -> facts.add(subject + " requires transitive " + required.name()));
      module.uses().forEach(service -> facts.add(subject + " uses " + service));
      module.provides().forEach(provided -> facts.add(subject + " provides " + provided.service()));
    }
    facts.removeIf(CompareApi::isInternal);
    return facts;
  }

  private static boolean isInternal(String text) {
    return text.matches(".*\\bio\\.cistern(\\.\\w+)*\\.internal\\..*");
  }

  private static List<JApiCmpArchive> archives(Path build) throws IOException {
    return jars(build).stream().map(jar -> new JApiCmpArchive(jar.toFile(), "n.a.")).toList();
  }

  private static List<String> classPath(Path build) throws IOException {
    Stream<String> libraries = Stream.of(Files.readString(build.resolve("libraries")).split(":"));
    return Stream.concat(jars(build).stream().map(Path::toString), libraries).toList();
  }

  private static List<Path> jars(Path build) throws IOException {
    try (Stream<Path> files = Files.list(build.resolve("jars"))) {
      return files.sorted().toList();
    }
  }
}

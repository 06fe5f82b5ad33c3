package eve.release;

import static org.assertj.core.api.Assertions.assertThat;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.filter.ClassFilter;
import japicmp.model.AccessModifier;
import japicmp.model.JApiBehavior;
import japicmp.model.JApiChangeStatus;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiMethod;
import japicmp.model.JApiParameter;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What docs/sdk.md promises stays binary and source compatible with the release. */
class SdkCompatibilityIT {
  /** The promised classes, and those that their signatures lead to. */
  private static final Pattern SURFACE =
      Pattern.compile(
          "eve\\.((sdk|bids|wire)\\.\\w+"
              + "|ledger\\.(Network|Transaction|InvalidMessageException)"
              + "|crypto\\.(Identity|Certificate|AuthorityCertificate|Attributes|Role|Validity"
              + "|(Public)?(Signing|Sealing)Key))(\\$.*)?");

  @Test
  void thePublicClassesOfTheReleaseAreStillThere() throws Exception {
    List<Path> released;
    try (Stream<Path> jars = Files.list(Release.built().libraries())) {
      released = jars.toList();
    }
    List<Path> present =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .map(Path::of)
            .toList();
    JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    options.setOldClassPath(released.stream().map(Path::toString).toList());
    options.setNewClassPath(present.stream().map(Path::toString).toList());
    ClassFilter surface = type -> SURFACE.matcher(type.getName()).matches();
    options.getFilters().getIncludes().add(surface);

    List<JApiClass> classes =
        new JarArchiveComparator(options).compare(modules(released), modules(present));

    assertThat(classes)
        .filteredOn(type -> type.getOldClass().isPresent())
        .extracting(JApiClass::getFullyQualifiedName)
        .contains("eve.sdk.Prosumer", "eve.bids.Load", "eve.crypto.Identity", "eve.wire.Receipt");
    assertThat(classes.stream().flatMap(type -> breaks(type).stream())).isEmpty();
  }

  private static List<JApiCmpArchive> modules(List<Path> classPath) {
    return classPath.stream()
        .filter(jar -> jar.getFileName().toString().matches("eve-.*\\.jar"))
        .map(jar -> new JApiCmpArchive(jar.toFile(), "0"))
        .toList();
  }

  private static List<String> breaks(JApiClass type) {
    String name = type.getFullyQualifiedName();
    List<String> breaks = new ArrayList<>();
    note(breaks, name, type);
    note(breaks, name + " extends", type.getSuperclass());
    type.getInterfaces()
        .forEach(each -> note(breaks, name + " implements " + each.getFullyQualifiedName(), each));
    type.getFields().forEach(field -> note(breaks, name + "." + field.getName(), field));
    // A message's new field adds to an interface that only generated code implements.
    boolean generated = name.startsWith("eve.wire.") && name.endsWith("OrBuilder");
    Stream.<JApiBehavior>concat(type.getConstructors().stream(), type.getMethods().stream())
        .filter(method -> !(generated && method.getChangeStatus() == JApiChangeStatus.NEW))
        .filter(method -> !(name.equals("eve.sdk.EveClient") && method.getName().equals("charter")))
        .forEach(
            method -> {
              String place =
                  name
                      + "."
                      + method.getName()
                      + method.getParameters().stream().map(JApiParameter::getType).toList();
              note(breaks, place, method);
              method.getParameters().forEach(parameter -> note(breaks, place, parameter));
              if (method instanceof JApiMethod returning) {
                note(breaks, place, returning.getReturnType());
              }
            });
    return breaks;
  }

  private static void note(List<String> breaks, String place, JApiCompatibility element) {
    element.getCompatibilityChanges().stream()
        .filter(change -> !change.isBinaryCompatible() || !change.isSourceCompatible())
        .forEach(change -> breaks.add(place + ": " + change.getType()));
  }
}

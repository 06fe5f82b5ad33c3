package eve.cli;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The directions of dependency, and the rules that keep the contracts deterministic. */
class ArchitectureTest {
  private static final JavaClasses EVE =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .withImportOption(location -> !location.contains("/eve/wire/"))
          .importPackages("eve");
  private static final String[] CONTRACTS = {
    "eve.ledger..",
    "eve.genesis..",
    "eve.contracts..",
    "eve.billing..",
    "eve.bids..",
    "eve.pricing..",
    "eve.grid..",
    "eve.verification..",
    "eve.numeric.."
  };
  private static final String[] PLAY = {
    "eve.simulator..", "eve.cli.trial", "eve.cli.research", "eve.cli.bench"
  };
  private static final Set<String> EXACT_MATH =
      Set.of(
          "abs",
          "min",
          "max",
          "sqrt",
          "round",
          "rint",
          "floor",
          "ceil",
          "signum",
          "copySign",
          "ulp",
          "floorDiv",
          "floorMod",
          "addExact",
          "subtractExact",
          "multiplyExact",
          "negateExact",
          "toIntExact");

  /** From the bottom up. Maven holds the same between modules, but not which package is whose. */
  @Test
  void eachModuleUsesOnlyThoseBeforeIt() {
    List<String> later =
        new ArrayList<>(
            List.of(
                "eve.replica..",
                "eve.sdk..",
                "eve.aggregator..",
                "eve.formats..",
                "eve.network..",
                "eve.web..",
                "eve.simulator..",
                "eve.cli.."));
    noClasses()
        .that()
        .resideInAPackage("eve.crypto..")
        .should()
        .dependOnClassesThat(resideInAPackage("eve..").and(resideOutsideOfPackage("eve.crypto..")))
        .check(EVE);
    for (String[] module = CONTRACTS; !later.isEmpty(); module = new String[] {later.remove(0)}) {
      noClasses()
          .that()
          .resideInAnyPackage(module)
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(later.toArray(String[]::new))
          .check(EVE);
    }
    noClasses()
        .that()
        .resideInAnyPackage("eve.sdk..", "eve.aggregator..", "eve.formats..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("eve.replica..")
        .check(EVE);
  }

  @Test
  void packagesFormNoCircle() {
    slices().matching("eve.(**)").should().beFreeOfCycles().check(EVE);
  }

  @Test
  void fileReadersKnowNothingOfTheNetwork() {
    noClasses()
        .that()
        .resideInAPackage("eve.formats..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("eve.sdk", "eve.aggregator", "java.net..")
        .check(EVE);
  }

  @ParameterizedTest
  @CsvSource({
    "bftsmart.., eve.replica.ordering..",
    "org.bouncycastle.., eve.crypto..",
    "org.rocksdb.., eve.replica.store.. eve.simulator.faults..",
    "io.netty.., eve.replica.. eve.sdk",
    "org.eclipse.jetty.., eve.web..",
    "com.hivemq.., eve.web.bridge",
    "org.ojalgo.., eve.aggregator.pricing..",
    "picocli.., eve.cli.."
  })
  void eachLibraryStaysInItsPlace(String library, String places) {
    noClasses()
        .that()
        .resideOutsideOfPackages(places.split(" "))
        .should()
        .dependOnClassesThat()
        .resideInAPackage(library)
        .check(EVE);
  }

  @Test
  void aReplicaKnowsTheContractsOnlyByTheirInterface() {
    noClasses()
        .that()
        .resideInAPackage("eve.replica..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("eve.contracts..")
        .check(EVE);
  }

  @Test
  void thePrivateArithmeticKnowsNothingOfTheNetwork() {
    noClasses()
        .that()
        .resideInAnyPackage("eve.aggregator.pricing..", "eve.aggregator.verification..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("eve.sdk..", "eve.aggregator")
        .check(EVE);
  }

  @Test
  void nothingThatRunsInAPilotTouchesTheSimulator() {
    noClasses()
        .that()
        .resideOutsideOfPackages(PLAY)
        .and()
        .doNotHaveFullyQualifiedName(WarmUp.class.getName())
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(PLAY)
        .check(EVE);
  }

  /** The exceptions read what this replica itself has stored, or are the simulator's. */
  @Test
  void outsideBytesAreDecodedInOnePlace() {
    noClasses()
        .that()
        .resideOutsideOfPackages("eve.simulator..")
        .and()
        .haveNameNotMatching(".*\\.(Decoder|Overlay|Database|DurableOutbox)")
        .should()
        .callMethodWhere(
            describe("decodes", call -> call.getName().matches("parse(Partial)?(Delimited)?From")))
        .check(EVE);
  }

  @Test
  void javaDeserialisationStaysInTheSeam() {
    noClasses()
        .that()
        .resideOutsideOfPackage("eve.replica.ordering..")
        .should()
        .dependOnClassesThat()
        .haveSimpleName("ObjectInputStream")
        .check(EVE);
  }

  @Test
  void contractsHaveNoClockRandomnessInputOutputThreadsOrHashOrder() {
    noClasses()
        .that()
        .resideInAnyPackage(CONTRACTS)
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.(net|nio\\.file|nio\\.channels|util\\.concurrent|util\\.random)\\..*|java\\.io\\.(File|Print).*|java\\.time\\.(Clock|InstantSource)|java\\.lang\\.(Thread.*|Runtime|Process.*)|.*Random|java\\.util\\.(Identity|Weak)?Hash(Map|Set|table)|eve\\.crypto\\.Entropy|org\\.slf4j\\..*")
        .check(EVE);
    noClasses()
        .that()
        .resideInAnyPackage(CONTRACTS)
        .should()
        .callMethodWhere(
            describe(
                "differs between runs or machines",
                call -> {
                  String owner = call.getTargetOwner().getName();
                  String method = call.getName();
                  return (owner.equals("java.lang.Math") && !EXACT_MATH.contains(method))
                      || (owner.equals("java.lang.System") && !method.equals("arraycopy"))
                      || (owner.matches("java\\.util\\.(Set|Map)")
                          && method.matches("of|copyOf|ofEntries"))
                      || (owner.equals("java.util.stream.Collectors")
                          && method.matches("to(Unmodifiable)?(Set|Map)|groupingBy"))
                      || (owner.startsWith("java.time") && method.equals("now"))
                      || method.matches("parallel|parallelStream");
                }))
        .check(EVE);
  }

  @Test
  void everyPackageIsNullMarked() {
    classes()
        .that()
        .resideOutsideOfPackage("eve.wire..")
        .should(
            com.tngtech.archunit.lang.ArchCondition.from(
                describe(
                    "lie in a @NullMarked package",
                    type -> type.getPackage().isAnnotatedWith(NullMarked.class))))
        .check(EVE);
  }
}

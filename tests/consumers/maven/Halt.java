import spanex.Spanner;

/** Uses the library, and then ends as a killed JVM does: with no shutdown hook. */
final class Halt {
  private Halt() {}

  public static void main(String[] arguments) {
    Runtime.getRuntime().halt(Spanner.compile("a").isMatch("a") ? 0 : 1);
  }
}

import spanex.Index;
import spanex.Mapping;
import spanex.Spanner;

/** Prints every way to read a key and a value in a text. */
public class Pairs {
  public static void main(String[] args) {
    try (Spanner pairs = Spanner.compile("(?<key>\\w+)=(?<value>\\w+)");
        Index index = pairs.index("ab=cd")) {
      for (Mapping m : index) {
        System.out.println(m.text("key").orElseThrow() + " " + m.text("value").orElseThrow());
      }
    }
  }
}

# The Java binding.
#
# make java                            builds the jars, and installs them in the local Maven repository
# make java JAR_LIBRARIES="FOLDER..."  also puts in the libspanex.so of each folder, for other processors

include bindings/bench/dense.mk

TESTS += test-java
LINTS += lint-java
FORMATS += format-java
BENCHES += bench-java

JAR_LIBRARIES ?=

# Maven ends before the JVM's second compiler would repay its time.
MVN := MAVEN_OPTS="-XX:TieredStopAtLevel=1 $$MAVEN_OPTS" mvn --batch-mode --no-transfer-progress
MVN_JAVA := CARGO="$(CARGO)" CARGO_TARGET_DIR=$(TARGET_DIR) $(MVN) --file bindings/java \
	$(if $(JAR_LIBRARIES),-Dspanex.native=$(subst $() ,:,$(abspath $(LIBRARY_DIR) $(JAR_LIBRARIES))))
MVN_DEPENDENCY := org.apache.maven.plugins:maven-dependency-plugin:3.8.1
# The last version that runs on JDK 17.
JAVA_FORMATTER := $(BUILD_DIR)/google-java-format-1.28.0-all-deps.jar
JAVA_BENCH := $(BUILD_DIR)/java-bench

.PHONY: java need-java

need-java:
	command -v javac >/dev/null || $(NEED) default-jdk-headless
	command -v mvn >/dev/null || $(NEED) maven

java: library need-java
	$(MVN_JAVA) --quiet install -Dmaven.test.skip $(MVN_DEPENDENCY):copy-dependencies \
		-DincludeScope=runtime -DoutputDirectory=$(JAVA_BENCH)

test-java: library need-java $(JAVA_BENCH)/Dense.class
	$(MVN_JAVA) test

$(JAVA_FORMATTER): | need-java
	$(MVN) --quiet $(MVN_DEPENDENCY):copy -DoutputDirectory=$(@D) \
		-Dartifact=com.google.googlejavaformat:google-java-format:1.28.0:jar:all-deps

# The warnings of -Xlint are errors wherever Java is compiled.
lint-java: $(JAVA_FORMATTER)
	java -jar $< --dry-run --set-exit-if-changed $(call sources,*.java)

format-java: $(JAVA_FORMATTER)
	java -jar $< --replace $(call sources,*.java)

$(JAVA_BENCH)/Dense.class: bindings/java/bench/Dense.java java
	cp bindings/java/target/spanex-$(VERSION).jar $(@D)
	javac -Xlint:all -Werror -cp '$(@D)/*' -d $(@D) $<

bench-java: $(JAVA_BENCH)/Dense.class $(DENSE) $(DENSE_INPUT)
	$(RECORD) java java -cp '$(JAVA_BENCH):$(JAVA_BENCH)/*' Dense $(DENSE) '$(DENSE_PATTERN)' $(DENSE_INPUT)

# The Spark module.
#
# make spark     builds its jar, installs it in the local Maven repository, and gathers the jars for --jars

TESTS += test-spark

.PHONY: spark

# One recipe, so that the tests cost no second start of Maven.
spark: SPARK_FLAGS = --quiet -Dmaven.test.skip
spark test-spark: java
	$(MVN) --file integrations/spark $(SPARK_FLAGS) install $(MVN_DEPENDENCY):copy-dependencies \
		-DincludeScope=runtime -DoutputDirectory=$(TARGET_DIR)/spark
	cp integrations/spark/target/spanex-spark-4.0_2.13-$(VERSION).jar $(TARGET_DIR)/spark

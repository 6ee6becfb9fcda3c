# The Spark module.
#
# make spark     builds its jar, installs it in the local Maven repository, and gathers the jars for --jars

TESTS += test-spark

MVN_SPARK = $(MVN) --file integrations/spark

.PHONY: spark

spark: java
	$(MVN_SPARK) --quiet install -Dmaven.test.skip $(MVN_DEPENDENCY):copy-dependencies \
		-DincludeScope=runtime -DoutputDirectory=$(TARGET_DIR)/spark
	cp integrations/spark/target/spanex-spark-4.0_2.13-$(VERSION).jar $(TARGET_DIR)/spark

test-spark: spark
	$(MVN_SPARK) test

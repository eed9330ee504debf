BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('v3.2.0.a');
CREATE TABLE studies (
	study_id INTEGER NOT NULL, 
	study_name VARCHAR(512) NOT NULL, 
	PRIMARY KEY (study_id)
);
INSERT INTO "studies" VALUES(1,'erel-b4e9113eb3b28219065f-plain');
INSERT INTO "studies" VALUES(2,'erel-b4e9113eb3b28219065f-split');
CREATE TABLE study_directions (
	study_direction_id INTEGER NOT NULL, 
	direction VARCHAR(8) NOT NULL, 
	study_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	PRIMARY KEY (study_direction_id), 
	UNIQUE (study_id, objective), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_directions" VALUES(1,'MINIMIZE',1,0);
INSERT INTO "study_directions" VALUES(2,'MINIMIZE',1,1);
INSERT INTO "study_directions" VALUES(3,'MINIMIZE',2,0);
INSERT INTO "study_directions" VALUES(4,'MINIMIZE',2,1);
CREATE TABLE study_system_attributes (
	study_system_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_system_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'version','1');
INSERT INTO "study_user_attributes" VALUES(2,2,'version','1');
CREATE TABLE trial_heartbeats (
	trial_heartbeat_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	heartbeat DATETIME NOT NULL, 
	PRIMARY KEY (trial_heartbeat_id), 
	UNIQUE (trial_id), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_intermediate_values (
	trial_intermediate_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	step INTEGER NOT NULL, 
	intermediate_value FLOAT, 
	intermediate_value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_intermediate_value_id), 
	UNIQUE (trial_id, step), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_params (
	param_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	param_name VARCHAR(512), 
	param_value FLOAT, 
	distribution_json TEXT, 
	PRIMARY KEY (param_id), 
	UNIQUE (trial_id, param_name), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_params" VALUES(1,1,'shift',1.42397394509313421351e-03,'{"name": "FloatDistribution", "attributes": {"step": null, "low": -0.02, "high": 0.02, "log": false}}');
INSERT INTO "trial_params" VALUES(2,1,'start',1.05558420360168137008e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.8, "high": 1.25, "log": false}}');
INSERT INTO "trial_params" VALUES(3,1,'heat',1.22279128917362825412e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.08, "high": 0.8, "log": true}}');
INSERT INTO "trial_params" VALUES(4,1,'admit',8.54336874390139722201e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(5,2,'shift',-7.68313558650805285277e-03,'{"name": "FloatDistribution", "attributes": {"step": null, "low": -0.02, "high": 0.02, "log": false}}');
INSERT INTO "trial_params" VALUES(6,2,'start',1.03345051574076829403e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.8, "high": 1.25, "log": false}}');
INSERT INTO "trial_params" VALUES(7,2,'heat',1.00375715429816991797e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.08, "high": 0.8, "log": true}}');
INSERT INTO "trial_params" VALUES(8,2,'admit',7.81213413740429407638e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(9,2,'reshape',0.688030406689489,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(10,3,'shift',1.18520262379402351038e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": -0.02, "high": 0.02, "log": false}}');
INSERT INTO "trial_params" VALUES(11,3,'start',9.39470870747568298497e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.8, "high": 1.25, "log": false}}');
INSERT INTO "trial_params" VALUES(12,3,'heat',8.24265293319030728502e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.08, "high": 0.8, "log": true}}');
INSERT INTO "trial_params" VALUES(13,3,'admit',6.87137344101139579954e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(14,3,'reshape',1.05234424157218886541e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": true}}');
CREATE TABLE trial_system_attributes (
	trial_system_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_system_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_system_attributes" VALUES(1,1,'NSGAIISampler:generation','0');
INSERT INTO "trial_system_attributes" VALUES(2,2,'NSGAIISampler:generation','0');
INSERT INTO "trial_system_attributes" VALUES(3,3,'NSGAIISampler:generation','0');
CREATE TABLE trial_user_attributes (
	trial_user_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_user_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_user_attributes" VALUES(1,1,'graphs','[{"bits": 1014.5245420332695, "arcs": [[1, 5, 2]]}, {"bits": 995.4156709813079, "arcs": [[1, 0, 3], [3, 2, 4], [4, 5, 2]]}, {"bits": 588.5579126362985, "arcs": [[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2]]}, {"bits": 573.2332548049451, "arcs": [[1, 0, 3], [3, 2, 4], [4, 3, 5], [4, 5, 2], [5, 5, 2]]}, {"bits": 558.5160137426849, "arcs": [[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 5, 2], [6, 5, 2]]}, {"bits": 264.84116464010526, "arcs": [[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 4, 7], [6, 5, 2], [7, 5, 2]]}, {"bits": 236.42639164437767, "arcs": [[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 4, 7], [5, 5, 2], [6, 5, 2], [7, 5, 2]]}, {"bits": 231.2564666429354, "arcs": [[1, 0, 3], [1, 1, 4], [1, 5, 2], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 4, 7], [5, 5, 2], [6, 5, 2], [7, 5, 2]]}, {"bits": 1004.2402593382589, "arcs": [[1, 0, 3], [1, 5, 2], [3, 2, 4], [4, 5, 2]]}]');
INSERT INTO "trial_user_attributes" VALUES(2,1,'worker','"host:1"');
INSERT INTO "trial_user_attributes" VALUES(3,2,'graphs','[{"bits": 1014.5245420332695, "arcs": [[1, 5, 2]]}, {"bits": 995.4156709813079, "arcs": [[1, 0, 3], [3, 2, 4], [4, 5, 2]]}, {"bits": 588.5579126362985, "arcs": [[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2]]}, {"bits": 573.2332548049451, "arcs": [[1, 0, 3], [3, 2, 4], [4, 3, 5], [4, 5, 2], [5, 5, 2]]}, {"bits": 558.5160137426849, "arcs": [[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 5, 2], [6, 5, 2]]}, {"bits": 264.84116464010526, "arcs": [[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 4, 7], [6, 5, 2], [7, 5, 2]]}, {"bits": 211.06031726528178, "arcs": [[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 6], [5, 3, 7], [6, 4, 8], [7, 5, 2], [8, 5, 2]]}, {"bits": 182.2858797544644, "arcs": [[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 6], [5, 3, 7], [5, 5, 2], [6, 4, 8], [7, 5, 2], [8, 5, 2]]}, {"bits": 156.12108271808393, "arcs": [[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 6], [5, 3, 7], [5, 5, 2], [6, 3, 7], [6, 4, 8], [7, 5, 2], [8, 5, 2]]}, {"bits": 150.95115771664166, "arcs": [[1, 0, 3], [1, 1, 4], [1, 5, 2], [3, 2, 5], [4, 2, 6], [5, 3, 7], [5, 5, 2], [6, 3, 7], [6, 4, 8], [7, 5, 2], [8, 5, 2]]}]');
INSERT INTO "trial_user_attributes" VALUES(4,2,'worker','"host:1"');
INSERT INTO "trial_user_attributes" VALUES(5,3,'graphs','[]');
INSERT INTO "trial_user_attributes" VALUES(6,3,'worker','"host:1"');
CREATE TABLE trial_values (
	trial_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	value FLOAT, 
	value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_value_id), 
	UNIQUE (trial_id, objective), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_values" VALUES(1,1,0,9.0,'FINITE');
INSERT INTO "trial_values" VALUES(2,1,1,5.88557912636298485864e+00,'FINITE');
INSERT INTO "trial_values" VALUES(3,2,0,2.0,'FINITE');
INSERT INTO "trial_values" VALUES(4,2,1,1.00555041278052978979e+01,'FINITE');
INSERT INTO "trial_values" VALUES(5,3,0,16.0,'FINITE');
INSERT INTO "trial_values" VALUES(6,3,1,2.11060317265281582876e+00,'FINITE');
CREATE TABLE trials (
	trial_id INTEGER NOT NULL, 
	number INTEGER, 
	study_id INTEGER, 
	state VARCHAR(8) NOT NULL, 
	datetime_start DATETIME, 
	datetime_complete DATETIME, 
	PRIMARY KEY (trial_id), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-21 12:34:02.951156','2026-12-21 12:34:03.047574');
INSERT INTO "trials" VALUES(2,0,2,'COMPLETE','2026-12-21 12:34:03.088019','2026-12-21 12:34:03.257604');
INSERT INTO "trials" VALUES(3,1,2,'COMPLETE','2026-12-21 12:34:03.178258','2026-12-21 12:34:03.302004');
CREATE TABLE version_info (
	version_info_id INTEGER NOT NULL, 
	schema_version INTEGER, 
	library_version VARCHAR(256), 
	PRIMARY KEY (version_info_id), 
	CHECK (version_info_id=1)
);
INSERT INTO "version_info" VALUES(1,12,'5.1.0');
CREATE UNIQUE INDEX ix_studies_study_name ON studies (study_name);
CREATE INDEX ix_trials_study_id ON trials (study_id);
COMMIT;

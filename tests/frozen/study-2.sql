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
INSERT INTO "study_user_attributes" VALUES(1,1,'version','2');
INSERT INTO "study_user_attributes" VALUES(2,2,'version','2');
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
CREATE TABLE trial_system_attributes (
	trial_system_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_system_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_user_attributes (
	trial_user_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_user_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_user_attributes" VALUES(1,1,'worker','"host:1"');
INSERT INTO "trial_user_attributes" VALUES(2,1,'trials','[]');
INSERT INTO "trial_user_attributes" VALUES(3,1,'graphs','[]');
INSERT INTO "trial_user_attributes" VALUES(4,2,'worker','"host:1"');
INSERT INTO "trial_user_attributes" VALUES(5,2,'trials','[]');
INSERT INTO "trial_user_attributes" VALUES(6,2,'graphs','[]');
INSERT INTO "trial_user_attributes" VALUES(7,3,'worker','"host:1"');
INSERT INTO "trial_user_attributes" VALUES(8,3,'trials','[{"params": {"place": 0.3142774922808397, "start": 1.2010943830835843, "heat": 0.09145725035669308}, "values": [9, 5.885579126362985]}]');
INSERT INTO "trial_user_attributes" VALUES(9,3,'graphs','[{"bits": 1014.5245420332695, "arcs": "[[1, 5, 2]]"}, {"bits": 995.4156709813079, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 5, 2]]"}, {"bits": 588.5579126362985, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2]]"}, {"bits": 573.2332548049451, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [4, 5, 2]]"}, {"bits": 264.84116464010526, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [1, 1, 6], [6, 2, 4], [4, 4, 7], [7, 5, 2]]"}, {"bits": 236.42639164437767, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [1, 1, 6], [6, 2, 4], [4, 4, 7], [7, 5, 2], [4, 5, 2]]"}, {"bits": 231.2564666429354, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [1, 1, 6], [6, 2, 4], [4, 4, 7], [7, 5, 2], [4, 5, 2], [1, 5, 2]]"}]');
INSERT INTO "trial_user_attributes" VALUES(10,4,'worker','"host:1"');
INSERT INTO "trial_user_attributes" VALUES(11,4,'trials','[{"params": {"place": 0.8010570249428948, "start": 0.9456637828532841, "heat": 0.3185794571062594}, "values": [17, 1.8228587975446422]}]');
INSERT INTO "trial_user_attributes" VALUES(12,4,'graphs','[{"bits": 1014.5245420332695, "arcs": "[[1, 5, 2]]"}, {"bits": 995.4156709813079, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 5, 2]]"}, {"bits": 588.5579126362985, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2]]"}, {"bits": 573.2332548049451, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [4, 5, 2]]"}, {"bits": 264.84116464010526, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [1, 1, 6], [6, 2, 4], [4, 4, 7], [7, 5, 2]]"}, {"bits": 211.06031726528167, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [1, 1, 6], [6, 2, 7], [7, 4, 8], [8, 5, 2]]"}, {"bits": 182.28587975446428, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [1, 1, 6], [6, 2, 7], [7, 4, 8], [8, 5, 2], [4, 5, 2]]"}, {"bits": 156.1210827180838, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [1, 1, 6], [6, 2, 7], [7, 4, 8], [8, 5, 2], [4, 5, 2], [7, 3, 5]]"}, {"bits": 150.95115771664155, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [1, 1, 6], [6, 2, 7], [7, 4, 8], [8, 5, 2], [4, 5, 2], [7, 3, 5], [1, 5, 2]]"}]');
INSERT INTO "trial_user_attributes" VALUES(13,5,'worker','"host:1"');
INSERT INTO "trial_user_attributes" VALUES(14,5,'trials','[{"params": {"place": 0.40381237324278546, "start": 1.135047017362782, "heat": 0.3078549440413928}, "values": [9, 5.885579126362983]}]');
INSERT INTO "trial_user_attributes" VALUES(15,5,'graphs','[]');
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
INSERT INTO "trial_values" VALUES(1,3,0,9.0,'FINITE');
INSERT INTO "trial_values" VALUES(2,3,1,5.88557912636298485864e+00,'FINITE');
INSERT INTO "trial_values" VALUES(3,4,0,17.0,'FINITE');
INSERT INTO "trial_values" VALUES(4,4,1,1.82285879754464219537e+00,'FINITE');
INSERT INTO "trial_values" VALUES(5,5,0,9.0,'FINITE');
INSERT INTO "trial_values" VALUES(6,5,1,5.88557912636298308228e+00,'FINITE');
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
INSERT INTO "trials" VALUES(1,0,1,'PRUNED','2026-12-23 07:04:41.440154','2026-12-23 07:04:41.440154');
INSERT INTO "trials" VALUES(2,0,2,'PRUNED','2026-12-23 07:04:41.724857','2026-12-23 07:04:41.724857');
INSERT INTO "trials" VALUES(3,1,1,'COMPLETE','2026-12-23 07:04:43.005835','2026-12-23 07:04:43.005835');
INSERT INTO "trials" VALUES(4,1,2,'COMPLETE','2026-12-23 07:04:43.141472','2026-12-23 07:04:43.141472');
INSERT INTO "trials" VALUES(5,2,2,'COMPLETE','2026-12-23 07:04:43.163454','2026-12-23 07:04:43.163454');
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

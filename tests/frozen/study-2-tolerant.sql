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
INSERT INTO "studies" VALUES(1,'erel-52a21f937f134ab07420-plain');
INSERT INTO "studies" VALUES(2,'erel-52a21f937f134ab07420-split');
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
INSERT INTO "trial_user_attributes" VALUES(8,3,'trials','[{"params": {"place": 0.3172993912450785, "start": 1.233184303103753, "heat": 0.09145725035669308}, "values": [5, 8.370231213867516]}]');
INSERT INTO "trial_user_attributes" VALUES(9,3,'graphs','[{"bits": 990.9087264019081, "arcs": "[[1, 5, 2]]"}, {"bits": 837.0231213867517, "arcs": "[[1, 2, 3], [3, 5, 2], [0, 2, 3]]"}, {"bits": 814.9743661521975, "arcs": "[[1, 2, 3], [1, 5, 2], [3, 5, 2], [0, 2, 3]]"}, {"bits": 748.6313916484745, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 5, 2], [0, 0, 3], [0, 2, 4]]"}, {"bits": 722.2689279514433, "arcs": "[[1, 0, 3], [1, 2, 4], [3, 2, 4], [4, 5, 2], [0, 0, 3], [0, 2, 4]]"}, {"bits": 671.7487562627178, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [0, 0, 3], [0, 2, 4], [0, 3, 5]]"}, {"bits": 560.3532529252457, "arcs": "[[1, 2, 3], [3, 3, 4], [3, 4, 5], [4, 5, 2], [5, 5, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5]]"}, {"bits": 517.9263351044414, "arcs": "[[1, 0, 3], [1, 1, 4], [1, 5, 2], [3, 2, 5], [4, 2, 5], [5, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5]]"}, {"bits": 445.0436997186847, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [6, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 6]]"}, {"bits": 412.46752809463374, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 5, 2], [6, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 6]]"}, {"bits": 408.46752809463385, "arcs": "[[1, 0, 3], [1, 1, 4], [1, 5, 2], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 5, 2], [6, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 6]]"}, {"bits": 245.2564666429355, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 4, 7], [6, 5, 2], [7, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 6], [0, 4, 7]]"}, {"bits": 235.2564666429355, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 4, 7], [5, 5, 2], [6, 5, 2], [7, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 6], [0, 4, 7]]"}, {"bits": 231.2564666429354, "arcs": "[[1, 0, 3], [1, 1, 4], [1, 5, 2], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 4, 7], [5, 5, 2], [6, 5, 2], [7, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 6], [0, 4, 7]]"}]');
INSERT INTO "trial_user_attributes" VALUES(10,4,'worker','"host:1"');
INSERT INTO "trial_user_attributes" VALUES(11,4,'trials','[{"params": {"place": 0.8087594963365765, "start": 0.9361439846949104, "heat": 0.3185794571062594, "reshape": 1.4035669237789852}, "values": [15, 3.2201845719637583]}, {"params": {"place": 0.4076951845239661, "start": 1.0629019770542363, "heat": 0.2746719912919331, "reshape": 0.8837514801486548}, "values": [8, 7.222689279514434]}]');
INSERT INTO "trial_user_attributes" VALUES(12,4,'graphs','[{"bits": 990.9087264019081, "arcs": "[[1, 5, 2]]"}, {"bits": 837.0231213867517, "arcs": "[[1, 2, 3], [3, 5, 2], [0, 2, 3]]"}, {"bits": 814.9743661521975, "arcs": "[[1, 2, 3], [1, 5, 2], [3, 5, 2], [0, 2, 3]]"}, {"bits": 748.6313916484745, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 5, 2], [0, 0, 3], [0, 2, 4]]"}, {"bits": 722.2689279514433, "arcs": "[[1, 0, 3], [1, 2, 4], [3, 2, 4], [4, 5, 2], [0, 0, 3], [0, 2, 4]]"}, {"bits": 671.7487562627178, "arcs": "[[1, 0, 3], [3, 2, 4], [4, 3, 5], [5, 5, 2], [0, 0, 3], [0, 2, 4], [0, 3, 5]]"}, {"bits": 521.9263351044411, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5]]"}, {"bits": 517.9263351044414, "arcs": "[[1, 0, 3], [1, 1, 4], [1, 5, 2], [3, 2, 5], [4, 2, 5], [5, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5]]"}, {"bits": 445.0436997186847, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [6, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 6]]"}, {"bits": 412.46752809463374, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 5, 2], [6, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 6]]"}, {"bits": 333.62809767081274, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 6], [5, 3, 7], [6, 5, 2], [7, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 7]]"}, {"bits": 245.2564666429355, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 5], [5, 3, 6], [5, 4, 7], [6, 5, 2], [7, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 6], [0, 4, 7]]"}, {"bits": 173.52658247574018, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 6], [5, 3, 7], [6, 4, 8], [7, 5, 2], [8, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 7], [0, 4, 8]]"}, {"bits": 161.91694200130348, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 6], [5, 3, 7], [5, 5, 2], [6, 4, 8], [7, 5, 2], [8, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 7], [0, 4, 8]]"}, {"bits": 154.95115771664143, "arcs": "[[1, 0, 3], [1, 1, 4], [3, 2, 5], [4, 2, 6], [5, 3, 7], [5, 5, 2], [6, 3, 7], [6, 4, 8], [7, 5, 2], [8, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 7], [0, 4, 8]]"}, {"bits": 150.95115771664132, "arcs": "[[1, 0, 3], [1, 1, 4], [1, 5, 2], [3, 2, 5], [4, 2, 6], [5, 3, 7], [5, 5, 2], [6, 3, 7], [6, 4, 8], [7, 5, 2], [8, 5, 2], [0, 0, 3], [0, 1, 4], [0, 2, 5], [0, 3, 7], [0, 4, 8]]"}]');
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
INSERT INTO "trial_values" VALUES(1,3,0,5.0,'FINITE');
INSERT INTO "trial_values" VALUES(2,3,1,8.37023121386751611794e+00,'FINITE');
INSERT INTO "trial_values" VALUES(3,4,0,15.0,'FINITE');
INSERT INTO "trial_values" VALUES(4,4,1,3.22018457196375829099e+00,'FINITE');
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
INSERT INTO "trials" VALUES(1,0,1,'PRUNED','2026-12-23 07:25:43.589270','2026-12-23 07:25:43.589270');
INSERT INTO "trials" VALUES(2,0,2,'PRUNED','2026-12-23 07:25:43.689254','2026-12-23 07:25:43.689254');
INSERT INTO "trials" VALUES(3,1,1,'COMPLETE','2026-12-23 07:25:43.750912','2026-12-23 07:25:43.750912');
INSERT INTO "trials" VALUES(4,1,2,'COMPLETE','2026-12-23 07:25:43.788221','2026-12-23 07:25:43.788221');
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

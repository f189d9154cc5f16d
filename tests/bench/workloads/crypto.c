/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * crypto.c - threads make short calls on OpenSSL's libcrypto, each of which takes read locks to
 * look up its algorithm. Only storebench has these workloads. Every result is compared with the
 * one that a single thread got.
 */
#include "../bench.h"

#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/sha.h>
#include <openssl/x509.h>
#include <string.h>

#define SERIAL 1234567

struct digest {
	unsigned char bytes[SHA256_DIGEST_LENGTH];
};

static const unsigned char message[] = "a message of about the size of a session token";
static struct digest (*compute)(void);
static struct digest expected;
static unsigned char *certificate;
static int certificate_length;

/* OpenSSL's calls return 1, or a pointer, when they succeed. */
#define SUCCEEDS(call) ((call) ? (void)0 : fail("%s failed", #call))

static struct digest hash(void)
{
	struct digest digest;

	SUCCEEDS(EVP_Digest(message, sizeof(message), digest.bytes, NULL, EVP_sha256(), NULL));
	return digest;
}

static struct digest authenticate(void)
{
	struct digest digest;

	SUCCEEDS(HMAC(EVP_sha256(), "key", 3, message, sizeof(message), digest.bytes, NULL));
	return digest;
}

static void setup_hash(void)
{
	compute = hash;
	expected = compute();
}

static void setup_hmac(void)
{
	compute = authenticate;
	expected = compute();
}

static void work_digests(struct worker *self)
{
	do {
		uint64_t began = wait_begins();
		struct digest digest = compute();

		wait_ends(self, began);
		self->tally += memcmp(&digest, &expected, sizeof(digest)) == 0;
		count_op(self);
		work_outside(self);
	} while (!stopping());
}

static void setup_certificate(void)
{
	EVP_PKEY *key = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
	X509 *made = X509_new();

	SUCCEEDS(key && made);
	SUCCEEDS(ASN1_INTEGER_set(X509_get_serialNumber(made), SERIAL));
	SUCCEEDS(X509_gmtime_adj(X509_getm_notBefore(made), 0));
	SUCCEEDS(X509_gmtime_adj(X509_getm_notAfter(made), 3600));
	SUCCEEDS(X509_NAME_add_entry_by_txt(X509_get_subject_name(made), "CN", MBSTRING_ASC,
					    (const unsigned char *)"localhost", -1, -1, 0));
	SUCCEEDS(X509_set_issuer_name(made, X509_get_subject_name(made)));
	SUCCEEDS(X509_set_pubkey(made, key));
	SUCCEEDS(X509_sign(made, key, EVP_sha256()));
	certificate_length = i2d_X509(made, &certificate);
	SUCCEEDS(certificate_length > 0);
	X509_free(made);
	EVP_PKEY_free(key);
}

static void work_certificates(struct worker *self)
{
	do {
		const unsigned char *cursor = certificate;
		uint64_t began = wait_begins();
		X509 *parsed = d2i_X509(NULL, &cursor, certificate_length);

		wait_ends(self, began);
		self->tally += parsed && X509_get0_pubkey(parsed) &&
			       ASN1_INTEGER_get(X509_get0_serialNumber(parsed)) == SERIAL;
		X509_free(parsed);
		count_op(self);
		work_outside(self);
	} while (!stopping());
}

static void check(struct totals totals)
{
	expect_equal("right results", totals.tally, totals.ops);
}

const struct workload crypto_workloads[] = {
	{"openssl-sha256", "one-shot SHA-256 through EVP", 4, 0, setup_hash, work_digests, check,
	 NULL},
	{"openssl-hmac", "one-shot HMAC", 4, 0, setup_hmac, work_digests, check, NULL},
	{"openssl-x509", "parses a certificate", 4, 0, setup_certificate, work_certificates, check,
	 NULL},
	{0},
};

"""What a signer's certificate says."""

from asn1crypto.x509 import Certificate


def name_of(certificate: Certificate) -> str:
    """The common name of its holder, or else the whole of its subject."""
    name = certificate.subject.native.get("common_name") or certificate.subject.human_friendly
    return str(name[-1] if isinstance(name, list) else name)


def may_sign(certificate: Certificate) -> bool:
    """Whether its key may sign documents. One that states no usage may do anything."""
    usage = certificate.key_usage_value
    return usage is None or bool(usage.native & {"digital_signature", "non_repudiation"})

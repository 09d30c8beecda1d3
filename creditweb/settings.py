INSTALLED_APPS = ["scoring"]
LANGUAGES = [("zh-hans", "简体中文"), ("en", "English")]
USE_TZ = True

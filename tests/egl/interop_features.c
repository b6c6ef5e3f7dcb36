/* EGL_VKEGL_vulkan_interop2: asking for features and extensions. The validation layer tells whether the
 * device has what is said to be enabled. */
#include "support/interop.h"

#include <stdio.h>

#define request(...) INTEROP(REQUESTVULKANFEATURES, eglRequestVulkanFeaturesVKEGL, __VA_ARGS__)
#define query_feature(...) INTEROP(QUERYVULKANFEATURE, eglQueryVulkanFeatureVKEGL, __VA_ARGS__)
#define query_extensions(...) INTEROP(QUERYVULKANEXTENSIONS, eglQueryVulkanExtensionsVKEGL, __VA_ARGS__)

typedef const EGLVulkanFeatureVKEGL feature;

static feature wireframes = EGL_VULKAN_CORE_FEATURE_VKEGL(fillModeNonSolid);
static feature sparse = EGL_VULKAN_CORE_FEATURE_VKEGL(sparseResidency16Samples);
static feature unknown = EGL_VULKAN_EXTENSION_VKEGL("VK_VKEGL_no_such_extension");
static feature timelines = EGL_VULKAN_FEATURE_VKEGL(
    "VK_KHR_timeline_semaphore", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
    VkPhysicalDeviceTimelineSemaphoreFeatures, timelineSemaphore);
/* vkegl has this structure in its own chain, unless VKEGL_DISABLE says otherwise. */
static feature last_vertex = EGL_VULKAN_FEATURE_VKEGL(
    "VK_EXT_provoking_vertex", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT,
    VkPhysicalDeviceProvokingVertexFeaturesEXT, provokingVertexLast);

static void set_up(void)
{
    fixture = (struct fixture){.display = eglGetDisplay(EGL_DEFAULT_DISPLAY)};
}

static void tear_down(void)
{
    tear_down_fixture();
    assert_egl_ok(eglTerminate(fixture.display));
    assert_egl_ok(request(NULL, 0, NULL, 0));
}

#define FEATURE_TEST(name) FIXTURE_TEST(name, set_up, tear_down)

static bool is_enabled(feature *which)
{
    EGLBoolean enabled = 2;
    assert_egl_ok(query_feature(which, &enabled));
    assert_in_range(enabled, EGL_FALSE, EGL_TRUE);
    return enabled;
}

static int times_listed(const char *extension)
{
    const char *const *names = NULL;
    uint32_t count = 0;
    int times = 0;
    assert_egl_ok(query_extensions(&names, &count));
    for (uint32_t i = 0; i < count; i++)
        times += strcmp(names[i], extension) == 0;
    return times;
}

static void require_timelines(void)
{
    assert_egl_ok(request(NULL, 0, &timelines, 1));
    set_up_display();
    assert_egl_ok(INTEROP(QUERYVULKANDEVICE, eglQueryVulkanDeviceVKEGL, &vk));
    VkExtensionProperties offered[512];
    uint32_t count = COUNT_OF(offered);
    assert_vk(vkEnumerateDeviceExtensionProperties(vk.physicalDevice, NULL, &count, offered));
    while (count && strcmp(offered[count - 1].extensionName, timelines.extension) != 0)
        count--;
    assert_int_equal(is_enabled(&timelines), count != 0);
    if (!count)
        skip();
    assert_egl_ok(eglTerminate(fixture.display));
}

static void use_a_timeline(void)
{
    assert_egl_ok(INTEROP(QUERYVULKANDEVICE, eglQueryVulkanDeviceVKEGL, &vk));
    VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL,
                                      VK_SEMAPHORE_TYPE_TIMELINE, 42};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type, 0};
    VkSemaphore semaphore;
    uint64_t value = 0;
    assert_vk(vkCreateSemaphore(vk.device, &info, NULL, &semaphore));
    PFN_vkVoidFunction read = vkGetDeviceProcAddr(vk.device, "vkGetSemaphoreCounterValueKHR");
    assert_non_null(read);
    assert_vk(((PFN_vkGetSemaphoreCounterValueKHR)read)(vk.device, semaphore, &value));
    assert_int_equal(value, 42);
    vkDestroySemaphore(vk.device, semaphore, NULL);
}

FEATURE_TEST(the_device_has_what_was_asked_for_until_the_next_request)
{
    require_timelines();
    /* The request is copied. */
    char name[64];
    snprintf(name, sizeof(name), "%s", timelines.extension);
    EGLVulkanFeatureVKEGL required[] = {timelines, timelines};
    required[0].extension = name;
    feature optional[] = {unknown, wireframes, sparse, last_vertex};
    assert_egl_ok(request(required, COUNT_OF(required), optional, COUNT_OF(optional)));
    memset(name, 0, sizeof(name));

    for (int round = 0; round < 2; round++) {
        set_up_display();
        use_a_timeline();
        VkPhysicalDeviceFeatures offered;
        vkGetPhysicalDeviceFeatures(vk.physicalDevice, &offered);
        assert_true(is_enabled(&timelines) && !is_enabled(&unknown));
        assert_int_equal(is_enabled(&wireframes), offered.fillModeNonSolid);
        assert_int_equal(is_enabled(&sparse), offered.sparseResidency16Samples);
        assert_int_equal(times_listed(timelines.extension), 1);
        assert_int_equal(times_listed(last_vertex.extension), is_enabled(&last_vertex));
        assert_int_equal(times_listed(unknown.extension), 0);
        assert_egl_fails(request(NULL, 0, NULL, 0), EGL_BAD_ACCESS);
        assert_egl_ok(eglTerminate(fixture.display));
    }

    assert_egl_ok(request(NULL, 0, NULL, 0));
    set_up_display();
    assert_false(is_enabled(&timelines) || is_enabled(&wireframes) || times_listed(timelines.extension));
    assert_true(is_enabled(&(feature)EGL_VULKAN_CORE_FEATURE_VKEGL(robustBufferAccess)));
}

FEATURE_TEST(gl_draws_on_such_a_device)
{
    assert_egl_ok(request(NULL, 0, (feature[]){timelines, last_vertex, wireframes}, 3));
    set_up_es3();
    draw_color(GREEN);
    assert_surface(GREEN);
}

static char message[512];

static void keep_message(EGLenum error, const char *command, EGLint type, EGLLabelKHR thread,
                         EGLLabelKHR object, const char *text)
{
    (void)error, (void)command, (void)type, (void)thread, (void)object;
    snprintf(message, sizeof(message), "%s", text);
}

FEATURE_TEST(what_the_device_lacks_is_named)
{
    /* No structure is that long, so no device has this feature. */
    feature beyond = {NULL, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, 1020, "timeTravel"};
    feature *missing[] = {&unknown, &beyond};
    PROC(eglDebugMessageControlKHR)(keep_message, NULL);
    for (size_t i = 0; i < COUNT_OF(missing); i++) {
        assert_egl_ok(request(missing[i], 1, NULL, 0));
        assert_egl_fails(eglInitialize(fixture.display, NULL, NULL), EGL_NOT_INITIALIZED);
        assert_non_null(strstr(message, missing[i]->name));
    }
    PROC(eglDebugMessageControlKHR)(NULL, NULL);
}

FEATURE_TEST(a_bad_request_leaves_the_last_one)
{
    require_timelines();
    const VkStructureType core = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2;
    feature bad[] = {{0},
                     {.extension = ""},
                     {.sType = core, .offset = 0},
                     {.sType = core, .offset = 18},
                     {.sType = core, .offset = 4096}};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_egl_fails(request(NULL, 0, &bad[i], 1), EGL_BAD_PARAMETER);
    assert_egl_fails(request(NULL, 1, NULL, 0), EGL_BAD_PARAMETER);
    feature too_new = EGL_VULKAN_FEATURE_VKEGL(NULL, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                               VkPhysicalDeviceVulkan12Features, timelineSemaphore);
    assert_egl_fails(request(&too_new, 1, NULL, 0), EGL_BAD_MATCH);

    EGLBoolean enabled;
    assert_egl_fails(query_feature(&timelines, &enabled), EGL_NOT_INITIALIZED);
    set_up_display();
    assert_true(is_enabled(&timelines));
    assert_egl_fails(query_feature(NULL, &enabled), EGL_BAD_PARAMETER);
    assert_egl_fails(query_feature(&timelines, NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(query_extensions(NULL, NULL), EGL_BAD_PARAMETER);
}
